using System.Net;
using System.Net.Sockets;
using Trifase.Core;
using Trifase.Core.Storage;

namespace Trifase.Cli.Serve;

/// <summary>The beginning and the end of a process as a node of a cluster.</summary>
internal sealed class ClusterNode : IFatalErrorHandler
{
    public static IPEndPoint AddressOf(string text, DatabaseAddress database)
    {
        if (database.SqliteFile is not null)
            throw ProblemException.Invalid("A cluster needs PostgreSQL. Add --database; trifase migrate moves the data there.");
        if (!Uri.TryCreate($"tcp://{text}", UriKind.Absolute, out var uri) || uri is not { Port: > 0, PathAndQuery: "/", UserInfo: "" })
            throw ProblemException.Invalid($"cluster must be this node's address and a port, such as 10.0.0.5:11111. It is '{text}'.");

        var address = IPAddress.TryParse(uri.IdnHost, out var given) ? given : Resolve(uri.IdnHost);
        return address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)
            ? throw ProblemException.Invalid($"cluster must be an address at which the other nodes reach this one, and not {address}.")
            : new(address, uri.Port);
    }

    /// <summary>Before the node has told the others of an address that it cannot have.</summary>
    public static void RequireFree(IPEndPoint own)
    {
        try
        {
            using var trial = new TcpListener(own);
            trial.Start();
        }
        catch (SocketException error)
        {
            throw ProblemException.Conflict($"This node cannot listen at {own}, which --cluster names: {error.Message}.");
        }
    }

    public bool IsUnexpected(Exception exception) => true;

    /// <summary>
    /// All that it holds in memory is stale, and all that it has acknowledged is stored, so there is nothing to wind down.
    /// </summary>
    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
    {
        Console.Error.WriteLine(exception is null
            ? "trifase: The other nodes could not reach this one, and have taken its work over. Start it again."
            : $"trifase: The cluster's runtime has failed in {context}: {exception}");
        Environment.Exit(ExitStatus.Failed);
    }

    private static IPAddress Resolve(string host)
    {
        try
        {
            return Dns.GetHostAddresses(host).OrderBy(address => address.AddressFamily).First();
        }
        catch (SocketException)
        {
            throw ProblemException.Invalid($"cluster names the host '{host}', whose address cannot be found.");
        }
    }
}

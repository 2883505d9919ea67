using System.Net.WebSockets;
using Trifase.Ocpp;

namespace Trifase.ChargePoint.Link;

/// <summary>The way to the server.</summary>
public interface IUplink
{
    /// <param name="pingInterval">Zero for none.</param>
    /// <exception cref="LinkException">There is no connection, for a reason that a person can read.</exception>
    Task<WebSocket> ConnectAsync(OcppVersion version, TimeSpan pingInterval, CancellationToken cancellation);
}

/// <param name="IsRefusal">Trying again is no use until somebody changes something.</param>
public sealed record LinkProblem(string Message, bool IsRefusal = false);

public sealed class LinkException(LinkProblem problem, Exception? cause = null) : Exception(problem.Message, cause)
{
    public LinkProblem Problem { get; } = problem;
}

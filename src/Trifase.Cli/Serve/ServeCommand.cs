using System.CommandLine;
using System.Net;
using Trifase.Cli.Backup;
using Trifase.Cli.Demo;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Cluster;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Trust;

namespace Trifase.Cli.Serve;

internal static class ServeCommand
{
    public static Command Create()
    {
        var command = new Command("serve", "Run the server: chargers' endpoint and REST API.");
        foreach (var flag in Settings.ServerFlags)
            command.Add(flag);
        var demo = new Option<bool>("--demo")
        {
            Description = "Run a simulated network, in a SQLite database of its own under the data folder",
        };
        command.Add(demo);
        command.SetAction((parsed, _) => RunAsync(parsed.GetValue(demo) ? Settings.Read(parsed).ForDemo() : Settings.Read(parsed)));
        return command;
    }

    private static async Task<int> RunAsync(Settings settings)
    {
        var (address, options) = (settings.Database, settings.ToServerOptions());
        var builder = ServerHost.Configure(settings, address, options);
        using var folderLock = address.SqliteFile is null ? null : LockDataFolder(settings.DataFolder);
        MovedMark.RequireNone(address, "Serving it too would bill sessions twice. Add --database.");
        var isReady = !settings.IsDemo;
        await using var app = ServerHost.Build(builder, settings.ReadProxies(), () => isReady);

        await PrepareAsync(app.Services, settings, options.Cluster);
        await app.StartAsync();

        await using var demo = settings.IsDemo ? new DemoFleet(settings.DataFolder, app.Services) : null;
        if (demo is not null && !await StartDemoAsync(app, demo))
            return ExitStatus.Success;
        isReady = true;

        // Made only now, because a key from a start that failed would never have been shown.
        var firstKey = await app.Services.GetRequiredService<ApiKeys>().CreateFirstAdministratorAsync(TimeProvider.System.GetUtcNow());
        var isSetUp = settings.IsDemo || await app.Services.GetRequiredService<Core.Access.Accounts>().HasAdministratorAsync();
        var setupCode = isSetUp ? null : app.Services.GetRequiredService<Web.Ui.ConsoleOptions>().SetupCode;
        Console.Write(Banner.Of([.. app.Urls], address, options, settings.IsDemo ? DemoFleet.Hint : null, firstKey, setupCode));
        await app.WaitForShutdownAsync();
        return ExitStatus.Success;
    }

    private static async Task PrepareAsync(IServiceProvider services, Settings settings, IPEndPoint? node)
    {
        if (node is not null)
            ClusterNode.RequireFree(node);

        // The writer comes first, since it is what claims a PostgreSQL database for this server.
        services.GetRequiredService<CommitQueue>();
        await services.GetRequiredService<Database>().MigrateAsync();
        DeskWarmUp.Begin(services);

        var (secrets, cluster) = (services.GetRequiredService<SecretBox>(), services.GetRequiredService<ClusterSecrets>());
        secrets.Use(await SecretKeys.FindAsync(
            settings, cluster, isNode: node is not null, services.GetRequiredService<ILogger<SecretBox>>()));
        if (node is null)
            return;

        await cluster.RequireSameKeyAsync();
        await services.GetRequiredService<NodeCertificates>().ListOwnAsync(node);
        services.GetRequiredService<Web.Ui.ConsoleOptions>().SetupCode = secrets.CodeFor("setup");
    }

    /// <summary>False if the server was told to stop meanwhile, and has.</summary>
    private static async Task<bool> StartDemoAsync(WebApplication app, DemoFleet demo)
    {
        try
        {
            await demo.StartAsync(app.Urls, app.Lifetime.ApplicationStopping);
            return true;
        }
        catch (Exception) when (app.Lifetime.ApplicationStopping.IsCancellationRequested)
        {
            await app.StopAsync();
            return false;
        }
    }

    internal static void CreatePrivateFolder(string folder)
    {
        if (OperatingSystem.IsWindows())
            Directory.CreateDirectory(folder);
        else
            Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    /// <summary>Two servers on one database would each trust their own copy of the stations' state.</summary>
    internal static FileStream LockDataFolder(string folder)
    {
        CreatePrivateFolder(folder);
        var path = Path.Combine(folder, "trifase.lock");
        try
        {
            return new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw ProblemException.Conflict($"Another server is using the data folder {Path.GetFullPath(folder)}.");
        }
    }
}

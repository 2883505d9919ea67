using FubarDev.FtpServer;
using FubarDev.FtpServer.FileSystem.DotNet;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Trifase.ChargePoint.Tests.Harness;

/// <summary>One folder, served by HTTP and by FTP on loopback.</summary>
internal sealed class FileServers : IAsyncDisposable
{
    private readonly WebApplication app;
    private readonly int ftpPort = Machine.FreePort();
    private int requests;

    private FileServers()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services
            .Configure<DotNetFileSystemOptions>(files => files.RootPath = Folder.Path)
            .Configure<FtpServerOptions>(ftp => (ftp.ServerAddress, ftp.Port) = ("127.0.0.1", ftpPort))
            .AddFtpServer(ftp => ftp.UseDotNetFileSystem().UseSingleRoot().EnableAnonymousAuthentication());
        app = builder.Build();
        app.Run(ServeAsync);
    }

    public TemporaryFolder Folder { get; } = new();

    /// <summary>By HTTP.</summary>
    public int Requests => requests;

    public bool TakesForms { get; set; } = true;

    public static async Task<FileServers> StartAsync()
    {
        var servers = new FileServers();
        await servers.app.StartAsync();
        await servers.app.Services.GetRequiredService<IFtpServerHost>().StartAsync();
        return servers;
    }

    public string Url(string scheme, string name = "") => scheme == "ftp"
        ? $"ftp://anonymous:test%40example.com@127.0.0.1:{ftpPort}/{name}"
        : $"http://user:p%40ss@{new Uri(app.Urls.First()).Authority}/{name}";

    public async ValueTask DisposeAsync()
    {
        await app.Services.GetRequiredService<IFtpServerHost>().StopAsync();
        await app.DisposeAsync();
        Folder.Dispose();
    }

    private async Task ServeAsync(HttpContext context)
    {
        Interlocked.Increment(ref requests);
        var (request, path) = (context.Request, Folder.Combine(Path.GetFileName(context.Request.Path)));
        if (request.Headers.Authorization != $"Basic {Convert.ToBase64String("user:p@ss"u8)}")
            context.Response.StatusCode = 401;
        else if (request.Method == "GET" && File.Exists(path))
            await context.Response.SendFileAsync(path);
        else if (request.Method == "PUT")
            await SaveAsync(path, request.Body);
        else if (request.Method == "POST" && TakesForms && (await request.ReadFormAsync()).Files is [var file])
            await SaveAsync(Folder.Combine(file.FileName), file.OpenReadStream());
        else
            context.Response.StatusCode = 404;
    }

    private static async Task SaveAsync(string path, Stream content)
    {
        await using var file = File.Create(path);
        await content.CopyToAsync(file);
    }
}

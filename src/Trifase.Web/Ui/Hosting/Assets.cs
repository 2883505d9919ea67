using System.IO.Compression;
using System.Security.Cryptography;
using Trifase.Core.Access;

namespace Trifase.Web.Ui;

/// <summary>The files that pages load. A path changes with its content, so a browser keeps each for good.</summary>
public static class Assets
{
    private const string Forever = "public, max-age=31536000, immutable";

    private static readonly Lazy<Dictionary<string, Asset>> All = new(() =>
    {
        var files = Embedded.Files("assets/");

        // The style sheets are many to read, and one to load.
        files["all.css"] = [.. files.Where(file => file.Key.EndsWith(".css", StringComparison.Ordinal))
            .OrderBy(file => file.Key).SelectMany(file => file.Value)];
        return files.ToDictionary(file => file.Key, file => new Asset(file.Value));
    });

    public static string PathOf(string name) => $"/assets/{name}?{All.Value[name].Version}";

    public static string? LogoOf(Brand brand) => brand.LogoAt is { } at ? $"/logos/{brand.Operator}?{at.ToUnixTimeMilliseconds()}" : null;

    internal static void MapAssets(this IEndpointRouteBuilder app)
    {
        app.MapGet("/assets/{name}", (HttpContext context, string name) =>
        {
            if (!All.Value.TryGetValue(name, out var asset))
                return Results.NotFound();

            var isPacked = context.Request.Headers.AcceptEncoding.ToString().Contains("gzip");
            var headers = context.Response.Headers;
            (headers.CacheControl, headers.Vary, headers.ContentEncoding) = (Forever, "Accept-Encoding", isPacked ? "gzip" : null);
            var type = Path.GetExtension(name) switch { ".css" => "text/css", ".svg" => "image/svg+xml", _ => "text/javascript" };
            return Results.Bytes(isPacked ? asset.Packed : asset.Content, $"{type}; charset=utf-8");
        }).ExcludeFromDescription();

        app.MapGet("/logos/{operatorId}", async (HttpContext context, Logos logos, string operatorId) =>
        {
            if (await logos.FindAsync(operatorId) is not { } logo)
                return Results.NotFound();

            (context.Response.Headers.CacheControl, context.Response.Headers.XContentTypeOptions) = (Forever, "nosniff");
            return Results.Bytes(logo.Content, logo.MediaType);
        }).ExcludeFromDescription();
    }

    private sealed class Asset(byte[] content)
    {
        public byte[] Content => content;

        public string Version { get; } = Convert.ToHexStringLower(SHA256.HashData(content), 0, 6);

        public byte[] Packed => field ??= Pack();

        private byte[] Pack()
        {
            using var packed = new MemoryStream();
            using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
                gzip.Write(content);
            return packed.ToArray();
        }
    }
}

internal static class Embedded
{
    /// <summary>By their names without the prefix.</summary>
    public static Dictionary<string, byte[]> Files(string prefix)
    {
        var assembly = typeof(Embedded).Assembly;
        return assembly.GetManifestResourceNames().Where(name => name.StartsWith(prefix, StringComparison.Ordinal)).ToDictionary(
            name => name[prefix.Length..],
            name =>
            {
                using var reader = new BinaryReader(assembly.GetManifestResourceStream(name)!);
                return reader.ReadBytes((int)reader.BaseStream.Length);
            });
    }
}

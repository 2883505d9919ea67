using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Trifase.Acceptance.Serving;

/// <summary>Where the charger fetches firmware and leaves its diagnostics, by HTTP. The address is all the proof that it has.</summary>
public sealed class FileDesk
{
    public const string Root = "acceptance-files";

    private const long MostUploadBytes = 256 << 20;

    private readonly Transcript transcript;
    private volatile Slot? slot;

    internal FileDesk(Transcript transcript) => this.transcript = transcript;

    /// <summary>False if the request is for no address of this desk's, and has not been answered.</summary>
    public async Task<bool> TryServeAsync(HttpContext http)
    {
        if (slot is not { } open || !http.Request.Path.StartsWithSegments($"/{Root}/{open.Secret}"))
            return false;

        try
        {
            await (http.Request.Method is "GET" or "HEAD" ? SendAsync(http, open) : ReceiveAsync(http, open));
        }
        catch (Exception error) when (error is IOException or InvalidDataException or OperationCanceledException)
        {
            http.Abort();
        }

        return true;
    }

    /// <summary>The address before it stops working.</summary>
    /// <param name="firmware">Null has nothing to fetch.</param>
    internal Slot Open(Func<Stream>? firmware = null) => slot = new(firmware);

    internal void Close() => slot = null;

    private async Task SendAsync(HttpContext http, Slot open)
    {
        if (http.Request.Method == "GET" && open.Asked is null)
            open.Asked = transcript.Add(EvidenceSource.Link, "The charger asks for the file.", Happening.Other);
        transcript.Wake();
        if (open.Firmware is null)
        {
            http.Response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        await Microsoft.AspNetCore.Http.Results.Stream(open.Firmware(), "application/octet-stream", enableRangeProcessing: true)
            .ExecuteAsync(http);
    }

    /// <summary>Only its size is kept: a log may name drivers and passwords.</summary>
    private async Task ReceiveAsync(HttpContext http, Slot open)
    {
        http.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize = MostUploadBytes;
        var content = http.Request.Body;
        if (http.Request.GetTypedHeaders().ContentType is { Boundary.Length: > 0 } form)
        {
            var reader = new MultipartReader(HeaderUtilities.RemoveQuotes(form.Boundary).Value!, content);
            content = Stream.Null;
            while (content == Stream.Null && await reader.ReadNextSectionAsync(http.RequestAborted) is { } section)
                content = section.AsFileSection()?.FileStream ?? Stream.Null;
        }

        var (buffer, size) = (new byte[1 << 16], 0L);
        while (await content.ReadAsync(buffer, http.RequestAborted) is > 0 and var count)
            size += count;
        open.UploadedBytes = size;
        transcript.Add(EvidenceSource.Link, $"The charger has uploaded {size} bytes.", Happening.Other);
    }

    internal sealed class Slot(Func<Stream>? firmware)
    {
        public string Secret { get; } = RandomNumberGenerator.GetHexString(32, lowercase: true);

        public Func<Stream>? Firmware => firmware;

        /// <summary>The first request for the firmware.</summary>
        public Entry? Asked { get; set; }

        public long UploadedBytes { get; set; }

        /// <param name="name">Empty for a folder.</param>
        public string AddressAt(Uri site, string name) => new Uri(site, $"/{Root}/{Secret}/{Uri.EscapeDataString(name)}").AbsoluteUri;
    }
}

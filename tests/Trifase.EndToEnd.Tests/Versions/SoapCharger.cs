using System.Collections.Concurrent;
using System.Text;
using System.Xml.Linq;

namespace Trifase.EndToEnd.Tests.Versions;

/// <summary>A SOAP charger that writes its XML by hand, with an endpoint of its own on loopback.</summary>
public sealed class SoapCharger : IDisposable
{
    private readonly HttpListener endpoint = new();
    private readonly Api api;
    private readonly string date;

    public SoapCharger(Api api, string version, string host = "127.0.0.1")
    {
        (this.api, date) = (api, version switch { "1.2" => "2010/08", "1.5" => "2012/06", _ => "2015/10" });
        From = Address = $"http://{host}:{Machine.FreePort()}/";
        endpoint.Prefixes.Add(Address);
        endpoint.Start();
        _ = ServeAsync();
    }

    public string Id { get; init; } = "CP1";

    public string Address { get; }

    /// <summary>Null sends no addressing headers.</summary>
    public string? From { get; set; }

    public string? Password { get; set; }

    /// <summary>Of its bytes, whatever they declare.</summary>
    public Encoding Encoding { get; init; } = Encoding.UTF8;

    /// <summary>The body's element of each command.</summary>
    public ConcurrentQueue<XElement> Received { get; } = new();

    /// <summary>The body of the next answers, in place of an acceptance.</summary>
    public string? Answer { get; set; }

    /// <summary>Where it posts, if not to the API's server.</summary>
    public Server? Node { get; set; }

    public string? RedirectTo { get; set; }

    public static string Envelope(string header, string body) =>
        "<e:Envelope xmlns:e='http://www.w3.org/2003/05/soap-envelope' xmlns:a='http://www.w3.org/2005/08/addressing'>"
        + $"<e:Header>{header}</e:Header><e:Body>{body}</e:Body></e:Envelope>";

    public static string Elements(object fields) =>
        string.Concat(fields.GetType().GetProperties().Select(field => $"<{field.Name}>{field.GetValue(fields)}</{field.Name}>"));

    public async Task<XElement> CallAsync(string action, object? fields = null)
    {
        var (status, reply) = await TryAsync(action, fields);
        Assert.True(status == HttpStatusCode.OK, reply.ToString());
        return reply;
    }

    public Task<(HttpStatusCode Status, XElement Reply)> TryAsync(string action, object? fields = null) => PostAsync(Envelope(
        $"<ChargeBoxIdentity>{Id}</ChargeBoxIdentity>"
            + (From is null ? "" : $"<a:MessageID>urn:m</a:MessageID><a:From><a:Address>{From}</a:Address></a:From>"),
        $"<{action}Request xmlns='urn://Ocpp/Cs/{date}/'>{Elements(fields ?? new { })}</{action}Request>"));

    public async Task<(HttpStatusCode Status, XElement Reply)> PostAsync(string xml)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri((Node ?? api.Server).Url, $"/soap/{api.OperatorId}"));
        request.Content = new StringContent(xml, Encoding, "application/soap+xml");
        request.Headers.ExpectContinue = xml.Length > 100_000;
        if (Password is not null)
            request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{Id}:{Password}")));
        using var response = await Api.Http.SendAsync(request);
        return (response.StatusCode, XElement.Parse(await response.Content.ReadAsStringAsync()));
    }

    public void Dispose() => endpoint.Close();

    private async Task ServeAsync()
    {
        while (endpoint.IsListening)
        {
            var exchange = await endpoint.GetContextAsync();
            var command = XElement.Load(exchange.Request.InputStream).Elements().Last().Elements().Single();
            Received.Enqueue(command);
            if (RedirectTo is not null)
                (exchange.Response.StatusCode, exchange.Response.RedirectLocation) = (307, RedirectTo);
            var name = command.Name.LocalName.Replace("Request", "Response");
            var answer = Envelope("", Answer ?? $"<{name} xmlns='{command.Name.Namespace}'><status>Accepted</status></{name}>");
            exchange.Response.Close(RedirectTo is null ? Encoding.UTF8.GetBytes(answer) : [], willBlock: true);
        }
    }
}

public static class XmlTexts
{
    public static string? Text(this XElement owner, string name) =>
        owner.Descendants().LastOrDefault(element => element.Name.LocalName == name)?.Value;
}

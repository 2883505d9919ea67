using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Connections;

public sealed record OcpiAnswer(HttpStatusCode Http, int Code, JsonNode? Data, Dictionary<string, string> Headers);

/// <summary>A roaming partner. It shares no code with the product.</summary>
public sealed class Emsp : StandIn
{
    private readonly Dictionary<string, string> endpoints = [];
    private int commands;

    public Emsp(string party = "MSP") => (Party, Answer) = (party, Serve);

    public string Party { get; }

    /// <summary>The operator's name for it.</summary>
    public string Id { get; set; } = "";

    /// <summary>With which it calls.</summary>
    public string Token { get; set; } = "";

    /// <summary>With which it is called.</summary>
    public string OwnToken { get; set; } = "token-b";

    public string Version { get; set; } = "2.2.1";

    public Func<Call, Reply?> Authorize { get; set; } = _ => new(404, new { status_code = 2004 });

    /// <summary>One to a page.</summary>
    public List<object> Tokens { get; } = [];

    public object Credentials => new
    {
        token = OwnToken,
        url = $"{Url}/versions",
        roles = new[] { new { role = "EMSP", country_code = "ES", party_id = Party, business_details = new { name = "Visitors" } } },
    };

    public static Reply Success(object? data = null) => new(Body: new { status_code = 1000, data, timestamp = In(0) });

    public static string Encoded(string token) => $"Token {Convert.ToBase64String(Encoding.UTF8.GetBytes(token))}";

    public object TokenOf(string uid, string whitelist = "ALLOWED", bool valid = true, string type = "RFID") =>
        new
        {
            country_code = "ES",
            party_id = Party,
            uid,
            type,
            contract_id = $"ES-{Party}-C1",
            issuer = "Visitors",
            valid,
            whitelist,
            last_updated = In(0)
        };

    /// <summary>Takes an invitation, and reads the operator's endpoints with it.</summary>
    public async Task InviteAsync(Api api, object? settings = null)
    {
        var invitation = await api.PostAsync("partners", settings ?? new { name = "Visitors" });
        Id = invitation.Text("id");
        await ExploreAsync(invitation.Text("versionsUrl"), invitation.Text("token"));
    }

    public async Task<Emsp> RegisterAsync(Api api, object? settings = null)
    {
        await InviteAsync(api, settings);
        Token = (await SucceedAsync("POST", "credentials", Credentials)).Text("token");
        return this;
    }

    /// <param name="path">A module and what follows it, or a whole address.</param>
    public async Task<OcpiAnswer> SendAsync(string method, string path, object? body = null, string? authorization = null)
    {
        var module = path.Split('/', '?')[0];
        using var request = new HttpRequestMessage(new(method), module == "http:" ? path : endpoints[module] + path[module.Length..]);
        request.Headers.TryAddWithoutValidation("Authorization", authorization ?? Encoded(Token));
        request.Headers.Add("X-Request-ID", "r-1");
        request.Headers.Add("OCPI-from-party-id", Party);
        request.Content = body is null
            ? null
            : new StringContent(body as string ?? JsonSerializer.Serialize(body), Encoding.UTF8, "application/json");
        using var response = await Api.Http.SendAsync(request);
        var envelope = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
        return new(
            response.StatusCode, (int)envelope["status_code"]!, envelope["data"],
            response.Headers.ToDictionary(header => header.Key, header => header.Value.First(), StringComparer.OrdinalIgnoreCase));
    }

    public async Task<JsonNode?> SucceedAsync(string method, string path, object? body = null)
    {
        var answer = await SendAsync(method, path, body);
        Assert.Equal(1000, answer.Code);
        return answer.Data;
    }

    /// <summary>Waits until the module has exactly these documents.</summary>
    public async Task<JsonArray> PullAsync(string module, params object[] expected)
    {
        JsonNode found = null!;
        await Wait.Until(async () => found = (await SucceedAsync("GET", $"{module}?date_from=2020-01-01T00:00:00")).ShouldHave(expected));
        return found.AsArray();
    }

    /// <summary>Gives the answer, and the path at which its result is to come.</summary>
    public async Task<(OcpiAnswer Answer, string ResultPath)> OrderAsync(string command, object fields)
    {
        var (body, path) = (JsonSerializer.SerializeToNode(fields)!, $"/results/{++commands}/");
        body["response_url"] = Url + path;
        return (await SendAsync("POST", $"commands/{command}", body), path);
    }

    /// <summary>The later result, or else the answer that refused it.</summary>
    public async Task<string> CommandAsync(string command, object fields)
    {
        var (answer, path) = await OrderAsync(command, fields);
        return answer.Data.Text("result") is not "ACCEPTED" and var refusal ? $"at once {refusal}" : (await CalledAsync("POST", path))
            .Body.Text("result");
    }

    public Reply? Serve(Call call)
    {
        if (call.Headers["Authorization"] != Encoded(OwnToken))
            return new(401, new { status_code = 2000 });

        var offset = int.Parse(call.Query["offset"] ?? "0", null);
        return call.Path.Split('/')[1..] switch
        {
            ["versions"] => Success(new[] { new { version = Version, url = $"{Url}/details" } }),
            ["details"] => Success(new
            {
                version = Version,
                endpoints = "credentials locations sessions cdrs tariffs tokens commands".Split(' ').Select(identifier =>
                    new { identifier, role = identifier is "tokens" or "commands" ? "SENDER" : "RECEIVER", url = $"{Url}/{identifier}" }),
            }),
            ["credentials"] when call.Method != "DELETE" => TakeCredentials(call.Body),
            ["tokens"] => Success(Tokens.Skip(offset).Take(1)) with
            {
                Link = offset + 1 < Tokens.Count ? $"<{Url}/tokens?offset={offset + 1}>; rel=\"next\"" : null,
            },
            ["tokens", _, "authorize"] => Authorize(call),
            _ => Success(),
        };
    }

    private Reply TakeCredentials(JsonNode theirs)
    {
        ExploreAsync(theirs.Text("url"), theirs.Text("token")).GetAwaiter().GetResult();
        OwnToken += "c";
        return Success(Credentials);
    }

    private async Task ExploreAsync(string versionsUrl, string token)
    {
        Token = token;
        var details = await SucceedAsync("GET", (await SucceedAsync("GET", versionsUrl))![0].Text("url"));
        foreach (var endpoint in details!["endpoints"]!.AsArray())
            endpoints[endpoint.Text("identifier")] = endpoint.Text("url");
    }
}

using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>Each test has an operator of its own on the shared server, with one valid card.</summary>
public abstract class OperatorTests(SharedServer shared) : IAsyncLifetime
{
    protected Server Server => shared.Server;

    protected Mailbox Mailbox => shared.Mailbox;

    protected Api Api { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Api = await Server.NewOperatorAsync();
        await Api.PutAsync($"tokens/{Messages.Card}");
    }

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return default;
    }

    /// <summary>Newest first. An acknowledged message is stored, so there is nothing to wait for.</summary>
    protected Task<JsonArray> SessionsShouldBe(params object[] sessions) => Api.ListAsync("sessions").ShouldBe(sessions);

    protected Task<JsonArray> ReadingsOf(JsonNode? session) => Api.ListAsync($"sessions/{session.Text("id")}/readings");
}

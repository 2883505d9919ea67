using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.ChargePoint.Link;

/// <summary>
/// Takes a command from the server, within a turn. Commands are read strictly: whoever sent a wrong one sees the error and can
/// correct it, while a guess could clear every profile or start the wrong EVSE.
/// </summary>
internal static class CommandIntake
{
    public static ValueTask<byte[]?> AnswerAsync(Controller charger, IncomingCall call)
    {
        if (charger.Link.State == LinkState.Rejected && !charger.Protocol.ServesWhileRejected(call))
            return new((byte[]?)null);

        charger.Note(ChargerEventKind.Command, call.Action.Name);
        return charger.Protocol.Commands.HandleAsync(charger, new(call.Action, WithoutNulls(call.Payload)));
    }

    /// <summary>Many servers write an absent field as null, which can only mean one thing.</summary>
    private static ReadOnlyMemory<byte> WithoutNulls(ReadOnlyMemory<byte> payload)
    {
        if (payload.Span.IndexOf("null"u8) < 0)
            return payload;

        try
        {
            var node = JsonNode.Parse(
                payload.Span, documentOptions: new() { MaxDepth = Payload.MaxDepth, AllowDuplicateProperties = false });
            RemoveNulls(node);
            return JsonSerializer.SerializeToUtf8Bytes(node ?? new JsonObject());
        }
        catch (JsonException)
        {
            return payload;
        }
    }

    private static void RemoveNulls(JsonNode? node)
    {
        foreach (var item in node as JsonArray ?? [])
            RemoveNulls(item);
        foreach (var (name, value) in (node as JsonObject ?? []).ToList())
        {
            if (value is null)
                node!.AsObject().Remove(name);
            RemoveNulls(value);
        }
    }
}

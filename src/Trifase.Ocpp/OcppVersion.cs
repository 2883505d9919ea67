using System.Collections.Frozen;
using Trifase.Ocpp.Older;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp;

/// <summary>Everything in which one version of OCPP-J differs from another, as data for the one RPC engine.</summary>
public sealed class OcppVersion
{
    private readonly Lazy<FrozenDictionary<string, OcppAction>> actions;
    private readonly Dictionary<RpcError, string> ownErrorCodes;

    private OcppVersion(string subprotocol, Func<OcppAction[]> catalog, Dictionary<RpcError, string> ownErrorCodes)
    {
        Subprotocol = subprotocol;
        actions = new(() => catalog().ToFrozenDictionary(action => action.Name));
        this.ownErrorCodes = ownErrorCodes;
    }

    /// <summary>OCPP 1.6 with its security extension. The misspelt codes are the standard's own.</summary>
    public static OcppVersion V16 { get; } = new("ocpp1.6", () => Ocpp.V16.Catalog.Actions, new()
    {
        [RpcError.BrokenFrame] = "FormationViolation",
        [RpcError.WrongStructure] = "FormationViolation",
        [RpcError.MissingField] = "ProtocolError",
        [RpcError.WrongCount] = "OccurenceConstraintViolation",
    })
    {
        ReaderOf = Ocpp.V16.Readers.OfAction,
    };

    public static OcppVersion V201 { get; } = new("ocpp2.0.1", () => Ocpp.V201.Catalog.Actions, new()
    {
        [RpcError.BrokenFrame] = "RpcFrameworkError",
        [RpcError.WrongStructure] = "ProtocolError",
        [RpcError.MissingField] = "OccurrenceConstraintViolation",
        [RpcError.WrongCount] = "OccurrenceConstraintViolation",
    })
    {
        UnreadableId = "-1",
        AnswersUnknownFrameTypes = true,

        // A server that speaks both has one set of handlers, with the later types. Those of 2.0.1 cost a second reading.
        ReaderOf = Ocpp.V21.Readers.OfAction,
    };

    /// <summary>Its messages only add to those of 2.0.1, so its types read both.</summary>
    public static OcppVersion V21 { get; } = new("ocpp2.1", () => Ocpp.V21.Catalog.Actions, V201.ownErrorCodes)
    {
        UnreadableId = "-1",
        HasUnansweredFrames = true,
        ReaderOf = Ocpp.V21.Readers.OfAction,
    };

    /// <summary>Its messages are those of its WSDL. <see cref="LiftedConnection"/> speaks it with the types of 1.6.</summary>
    public static OcppVersion V15 { get; } = V16.With("ocpp1.5", WsdlCatalog.V15);

    /// <inheritdoc cref="V15"/>
    public static OcppVersion V12 { get; } = V16.With("ocpp1.2", WsdlCatalog.V12);

    public static IReadOnlyList<OcppVersion> All { get; } = [V12, V15, V16, V201, V21];

    /// <summary>The name in the WebSocket handshake, such as <c>ocpp1.6</c>.</summary>
    public string Subprotocol { get; }

    public IReadOnlyDictionary<string, OcppAction> Actions => actions.Value;

    /// <summary>The id under which a frame without a readable one is answered; null where such a frame is ignored.</summary>
    internal string? UnreadableId { get; private init; }

    internal bool AnswersUnknownFrameTypes { get; private init; }

    /// <summary>CALLRESULTERROR and SEND.</summary>
    internal bool HasUnansweredFrames { get; private init; }

    /// <summary>Gives the generated reader of an action's request, if it has one.</summary>
    internal Func<string, ReadPlainly<object>?> ReaderOf { get; private init; } = _ => null;

    public static OcppVersion? Find(string? subprotocol) =>
        All.FirstOrDefault(version => version.Subprotocol.Equals(subprotocol, StringComparison.OrdinalIgnoreCase));

    /// <summary>The code that a CALLERROR of this version carries.</summary>
    public string CodeOf(RpcError error) => ownErrorCodes.GetValueOrDefault(error) ?? error.ToString();

    public override string ToString() => Subprotocol;

    internal OcppVersion With(string subprotocol, Func<OcppAction[]> catalog) => new(subprotocol, catalog, ownErrorCodes);

    internal OcppAction ActionOf(string name, OcppSide sentBy)
    {
        if (!Actions.TryGetValue(name, out var action))
            throw new RpcException(RpcError.NotImplemented, $"{this} has no action {name}.");
        return action.SentBy.HasFlag(sentBy)
            ? action
            : throw new RpcException(RpcError.NotSupported, $"In {this} a {sentBy.ToString().ToLowerInvariant()} does not send {name}.");
    }
}

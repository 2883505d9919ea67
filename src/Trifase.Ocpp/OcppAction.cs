using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp;

/// <summary>A kind of call: who may send it, and what its request and response look like.</summary>
public sealed record OcppAction(string Name, OcppSide SentBy, ObjectShape Request, ObjectShape Response)
{
    /// <summary>False for one that travels in a SEND frame.</summary>
    public bool IsAnswered { get; init; } = true;
}

[Flags]
public enum OcppSide
{
    Station = 1,
    Server = 2,
}

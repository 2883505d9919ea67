namespace Trifase.ChargePoint.Authorization;

/// <summary>A card, a vehicle's address or another identity.</summary>
/// <param name="Type">As OCPP 2.0.1 names it. 1.6 does not send it.</param>
public sealed record Token(string Id, string Type = Token.Card)
{
    public const string Card = "ISO14443", MacAddress = "MacAddress";

    /// <summary>The same for every spelling of one token.</summary>
    internal string Key => Id.ToUpperInvariant();

    internal bool Is(Token? other) => Key == other?.Key;
}

/// <summary>What the server says of a token.</summary>
/// <param name="Status">OCPP's word.</param>
/// <param name="Group">Its parent tag.</param>
/// <param name="Evses">The only ones at which it may charge.</param>
internal sealed record Verdict(string Status, string? Group = null, DateTimeOffset? ExpiresAt = null, IReadOnlyList<int>? Evses = null)
{
    public const string Accepted = "Accepted";

    public static Verdict Unchecked { get; } = new(TokenAnswer.Unchecked);

    public bool IsAccepted => Status == Accepted;

    /// <summary>A good token, even if it may not start now because it charges elsewhere.</summary>
    public bool IsValid => Status is Accepted or "ConcurrentTx";

    public bool IsOfGroup(string? group) => group is not null && group.Equals(Group, StringComparison.OrdinalIgnoreCase);

    /// <summary>As a verdict that was kept reads at a later time.</summary>
    public Verdict At(DateTimeOffset now) => IsValid ? this with { Status = ExpiresAt <= now ? "Expired" : Accepted } : this;
}

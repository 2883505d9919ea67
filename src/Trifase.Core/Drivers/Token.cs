using Trifase.Core.Storage;

namespace Trifase.Core.Drivers;

/// <summary>A card, MAC address or app identity. Its <see cref="NamedRow.Id"/> is the same for every spelling of its uid.</summary>
public sealed class Token : NamedRow
{
    /// <summary>As the operator spelt it.</summary>
    public string Uid { get; set; } = "";

    /// <summary>By <see cref="TokenAlias"/>.</summary>
    public string Alias { get; set; } = "";

    public TokenType Type { get; set; }

    public Standing Status { get; set; }

    public string? Label { get; set; }

    public DateTimeOffset? ExpiresAt { get; set; }

    public string? GroupId { get; set; }

    public string? DriverId { get; set; }

    public string? VehicleId { get; set; }

    /// <summary>Null means everywhere.</summary>
    public string[]? Sites { get; set; }

    public bool? SingleSession { get; set; }

    internal static string IdOf(string uid) => uid.ToUpperInvariant();

    internal void Describe(TokenInput input)
    {
        (Status, Type, Label, ExpiresAt, GroupId, DriverId, VehicleId, Sites, SingleSession) = input;
        MakeFindableBy(Label);
    }

    internal bool Is(TokenInput input) =>
        input == new TokenInput(Status, Type, Label, ExpiresAt, GroupId, DriverId, VehicleId, input.Sites, SingleSession)
        && (Sites is null ? input.Sites is null : input.Sites?.SequenceEqual(Sites) == true);

    /// <summary>Whether a station that remembers the token as it is might then let it do too much.</summary>
    internal bool IsNarrowedBy(TokenInput input) => Status == Standing.Active
        && (input.Status != Status || input.ExpiresAt < (ExpiresAt ?? DateTimeOffset.MaxValue)
            || (input.Group, input.Driver) != (GroupId, DriverId)
            || (input.Sites is not null && Sites?.Except(input.Sites).Any() != false));
}

public enum TokenType
{
    Rfid,
    App,
    MacAddress,
    Emaid,
    KeyCode,
}

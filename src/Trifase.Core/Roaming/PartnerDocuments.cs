using System.Text.Json.Serialization;
using Trifase.Core.Access;
using Trifase.Core.Connections;

namespace Trifase.Core.Roaming;

public record PartnerInput : ConnectionInput
{
    /// <summary>Its drivers are refused at stations that are not public.</summary>
    public bool PublicOnly { get; init; }

    /// <summary>It is asked about cards that nobody has told us of, and so learns their uids.</summary>
    public bool AskAboutUnknown { get; init; } = true;
}

public sealed record PartnerView(string Id) : PartnerInput
{
    public bool Registered { get; init; }

    /// <summary>Ours, with which the partner begins.</summary>
    public string? VersionsUrl { get; init; }

    /// <summary>OCPI's token A. Only the answer that has made it has it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Token { get; init; }

    public PartnerRole[] Roles { get; init; } = [];

    /// <summary>When its tokens were last fetched.</summary>
    public DateTimeOffset? TokensPulledAt { get; init; }
}

/// <summary>The names of its properties are a stored format.</summary>
/// <param name="Role">OCPI's, such as <c>EMSP</c> or <c>HUB</c>.</param>
public sealed record PartnerRole(string Role, string CountryCode, string PartyId, string Name);

/// <summary>What the partner has given us, for a registration that we begin.</summary>
public sealed record PartnerInvitation(string VersionsUrl, string Token);

/// <summary>The names of its properties are a stored format.</summary>
/// <param name="OwnUrl">Ours, as the partner reaches us.</param>
/// <param name="VersionsUrl">The partner's. Null until it is registered.</param>
/// <param name="Endpoints">By module and role, such as <c>cdrs/RECEIVER</c>.</param>
/// <param name="SendsPlainToken">It has sent its token without base64, and so is sent ours like that.</param>
internal sealed record PartnerState(
    Uri? OwnUrl = null, string? VersionsUrl = null, PartnerRole[]? Roles = null, Dictionary<string, string>? Endpoints = null,
    bool SendsPlainToken = false, DateTimeOffset? TokensPulledAt = null)
{
    public const string VersionsPath = "ocpi/versions";

    public static PartnerState Of(Connection partner) => Documents.FromStored<PartnerState>(partner.State) ?? new();
}

/// <summary>Our side's steps of OCPI's credentials.</summary>
public interface IPartnerHandshake
{
    /// <param name="invitation">Null renews the tokens of a partner that is registered.</param>
    /// <param name="ownUrl">Ours, as the partner reaches us.</param>
    Task RegisterAsync(Caller caller, string id, PartnerInvitation? invitation, Uri ownUrl);

    /// <summary>Tells the partner, if it can be reached.</summary>
    Task SayGoodbyeAsync(Caller caller, string id);
}

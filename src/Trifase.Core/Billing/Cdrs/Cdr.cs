using System.Text;
using System.Text.Json.Serialization;
using Trifase.Core.Ledger;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>A final priced record. Only the columns that lead to a person ever change, when that person is erased.</summary>
internal sealed class Cdr : LogRow
{
    public const string Kind = "CDR";

    /// <summary>From 1 for each operator, without a gap. It is also its place in the ledger.</summary>
    public long Number { get; init; }

    /// <summary>A <see cref="CdrRecord"/> as JSON: the very text that the ledger has hashed.</summary>
    public required string Record { get; init; }

    public required byte[] Salt { get; init; }

    /// <summary>A <see cref="CdrHolder"/> as JSON. Null once its driver is erased.</summary>
    public string? Personal { get; init; }

    // Copies from those two, for finding it. All that is shown or added up is read from the record itself.
    public long? SessionKey { get; init; }

    public long? ReservationKey { get; init; }

    public long? CreditOf { get; init; }

    public required string StationId { get; init; }

    public string? SiteId { get; init; }

    public string? DriverId { get; init; }

    public string? GroupId { get; init; }

    /// <summary>Of the signed records that have verified it.</summary>
    public long? EvidenceDigest { get; init; }

    public CdrRecord Content() => Documents.FromStored<CdrRecord>(Record)!;

    public CdrHolder? Holder() => Documents.FromStored<CdrHolder>(Personal);
}

/// <summary>What a CDR says, without anything that names a person. The names of its properties are a stored format.</summary>
public sealed record CdrRecord
{
    public string Format { get; init; } = "trifase-cdr-1";

    public long Number { get; init; }

    public DateTimeOffset IssuedAt { get; init; }

    /// <summary>The number of the CDR that it takes back. Its energy and its amounts are then that one's, negated.</summary>
    public long? CreditOf { get; init; }

    public string? Session { get; init; }

    /// <summary>One that expired unused.</summary>
    public string? Reservation { get; init; }

    public required string Station { get; init; }

    public int? Evse { get; init; }

    public string? Site { get; init; }

    public required string TimeZone { get; init; }

    public DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset EndedAt { get; init; }

    public decimal EnergyWh { get; init; }

    /// <summary>To four decimals. Null without a tariff.</summary>
    public Cost? Total { get; init; }

    /// <summary>The total in whole coins, as it is booked.</summary>
    public Cost? Billed { get; init; }

    public CostLine[] Lines { get; init; } = [];

    public Usage[] Periods { get; init; } = [];

    public Tariff? Tariff { get; init; }

    public SignatureVerdict Signature { get; init; }

    /// <summary>The doubts that an operator has passed.</summary>
    public IReadOnlyList<string> Flags { get; init; } = [];

    /// <summary>An operator has set its energy.</summary>
    public bool Corrected { get; init; }

    /// <summary>The SHA-256 of the part that names its holder, in hex.</summary>
    public string PersonalHash { get; init; } = "";

    public static string HashOfPersonal(string text) => Convert.ToHexStringLower(Sha256.Of(Encoding.UTF8.GetBytes(text)));

    /// <summary>What the ledger holds of a record.</summary>
    public static byte[] SaltedHash(byte[] salt, string text) => Sha256.Of([.. salt, .. Encoding.UTF8.GetBytes(text)]);

    internal CdrRecord AsCredit() => this with
    {
        CreditOf = Number,
        EnergyWh = Currencies.Trimmed(-EnergyWh),
        Total = Total?.Negated(),
        Billed = Billed?.Negated(),
        Lines = [.. Lines.Select(line =>
            line with { Quantity = -line.Quantity, ExclVat = Currencies.Trimmed(-line.ExclVat),
                InclVat = Currencies.Trimmed(-line.InclVat) })],
        Periods = [],
    };
}

/// <summary>The part of a CDR that can be erased. The names of its properties are a stored format.</summary>
/// <param name="Payer">Such as <c>driver/ana</c>.</param>
/// <param name="Reason">The operator's, for a review or a credit.</param>
/// <param name="Evidence">The meter's records, which may name the card.</param>
/// <param name="Salt">It keeps the rest from being guessed by its hash.</param>
public sealed record CdrHolder(
    string? Token = null, string? Driver = null, string? Group = null, string? Payer = null, string? Reason = null,
    SignedEvidence? Evidence = null, string Salt = "",
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Roamer? Roamer = null);

/// <param name="Holder">Null once its driver is erased.</param>
/// <param name="CreditedBy">The credit that has taken it back.</param>
public sealed record CdrView(string Id, CdrRecord Record, CdrHolder? Holder, string? CreditedBy);

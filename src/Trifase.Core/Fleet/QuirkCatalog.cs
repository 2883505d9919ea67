using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>The quirks of a vendor's chargers, or of one model or firmware of them.</summary>
public sealed class QuirkSet : NamedRow
{
    internal const string Kind = "quirk set";

    private Quirks? parsed;

    /// <summary>These come from public field reports.</summary>
    internal static QuirkSet[] BuiltIn { get; } =
    [
        Known("ABB", new(StackLevel: 0)),
        Known("Easee", new(Kind: ProfileKind.Absolute)),
        Known("Huawei", new(Pause: PauseBy.LowLimit)),
        Known("Wallbox", new(Kind: ProfileKind.Relative)),
    ];

    public string Vendor { get; set; } = "";

    public string? Model { get; set; }

    public string? Firmware { get; set; }

    /// <summary><see cref="Quirks"/> as JSON.</summary>
    public string Document { get; set; } = "{}";

    /// <summary>Makers spell their own names in many ways.</summary>
    internal static bool Names(string? reported, string? words) =>
        words is null || (reported ?? "").Replace(" ", "").Contains(words.Replace(" ", ""), StringComparison.OrdinalIgnoreCase);

    internal bool Fits(Station station) => Names(station.Vendor, Vendor) && Names(station.Model, Model)
        && (station.Firmware ?? "").StartsWith(Firmware ?? "", StringComparison.OrdinalIgnoreCase);

    internal Quirks Read() => parsed ??= Documents.FromStored<Quirks>(Document)!;

    internal QuirkSetView ToView() => new(Id, Vendor, Model, Firmware, Documents.FromStored<Quirks>(Document)!);

    private static QuirkSet Known(string vendor, Quirks quirks) =>
        new() { Id = vendor.ToLowerInvariant(), Vendor = vendor, Document = Documents.ToStored(quirks) };
}

/// <param name="Vendor">Part of the name that its chargers report, in any letter case.</param>
/// <param name="Model">Likewise; null for all.</param>
/// <param name="Firmware">The beginning of the version; null for all.</param>
public sealed record QuirkSetInput(string Vendor, Quirks Quirks, string? Model = null, string? Firmware = null);

public sealed record QuirkSetView(string Id, string Vendor, string? Model, string? Firmware, Quirks Quirks);

public sealed class QuirkCatalog(Database database, OperatorPolicies policies)
    : Catalog<QuirkSet, QuirkSetInput, QuirkSetView>(database, QuirkSet.Kind, Permission.ReadDiagnostics)
{
    public static Page<QuirkSetView> BuiltIn => new([.. QuirkSet.BuiltIn.Select(set => set.ToView())], null);

    /// <summary>Those that are in force for it, from wherever they come.</summary>
    public async Task<Quirks> OfStationAsync(Caller caller, string stationId)
    {
        await using var db = Database.Open(caller, Permission.ReadDiagnostics);
        return Quirks.Of(await db.Stations.GetAsync(caller, stationId), await policies.OfAsync(caller.OperatorId));
    }

    private protected override Task ApplyAsync(Change change, QuirkSet row, string id, QuirkSetInput input)
    {
        row.Vendor = Check.RequiredText(input.Vendor, "vendor");
        (row.Model, row.Firmware) = (Check.Text(input.Model, "model"), Check.Text(input.Firmware, "firmware"));
        row.Document = Documents.ToStored(input.Quirks.Checked());
        row.MakeFindableBy(row.Vendor, row.Model);
        return Task.CompletedTask;
    }

    private protected override void OnChanged(Change change) => policies.ForgetAfter(change);

    private protected override QuirkSetView ToView(QuirkSet row) => row.ToView();
}

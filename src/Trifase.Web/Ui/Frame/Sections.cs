using Trifase.Core.Access;

namespace Trifase.Web.Ui.Frame;

public sealed record SectionPage(string Path, Permission Needs, Func<Texts, string> Label);

/// <summary>Pages that are tabs of one another. The menu shows the first of each.</summary>
public static class Sections
{
    public static SectionPage[][] All { get; } =
    [
        [
            new("/events", Permission.ReadDiagnostics, t => t["Events"]),
            new("/rules", Permission.ReadNetwork, t => t["Rules"]),
            new("/maintenance", Permission.ReadNetwork, t => t["Maintenance"]),
            new("/remedies", Permission.ReadDiagnostics, t => t["Remedies"]),
            new("/mail", Permission.ReadNetwork, t => t["Mail"]),
        ],
        [
            new("/jobs", Permission.ReadDiagnostics, t => t["Jobs"]),
            new("/firmware", Permission.ReadNetwork, t => t["Firmware"]),
            new("/station-groups", Permission.ReadNetwork, t => t["Station groups"]),
            new("/acceptance", Permission.ReadNetwork, t => t["Acceptance tests"]),
        ],
        [
            new("/cdrs", Permission.ReadMoney, t => t["Billing"]),
            new("/tariffs", Permission.ReadMoney, t => t["Tariffs"]),
            new("/prices", Permission.ReadMoney, t => t["Hourly prices"]),
            new("/book", Permission.ReadMoney, t => t["Balances"]),
            new("/meters", Permission.ReadMoney, t => t["Meters"]),
            new("/ledger", Permission.ReadMoney, t => t["Ledger"]),
        ],
        [
            new("/templates", Permission.ReadDiagnostics, t => t["Templates"]),
            new("/local-lists", Permission.ReadDiagnostics, t => t["Local lists"]),
            new("/quirks", Permission.ReadDiagnostics, t => t["Quirks"]),
            new("/certificates", Permission.ReadNetwork, t => t["Certificates"]),
        ],
        [
            new("/connections", Permission.ReadNetwork, t => t["Health"]),
            new("/webhooks", Permission.Manage, t => t["Own systems"]),
            new("/partners", Permission.Manage, t => t["Roaming"]),
            new("/brokers", Permission.Manage, t => t["Control rooms"]),
            new("/payments", Permission.ReadMoney, t => t["Card payments"]),
            new("/chains", Permission.ReadMoney, t => t["Anchoring"]),
        ],
    ];

    /// <summary>The path of the menu's entry under which a page is.</summary>
    public static string EntryOf(string path) =>
        All.FirstOrDefault(section => section.Any(page => page.Path == path))?[0].Path ?? path;
}

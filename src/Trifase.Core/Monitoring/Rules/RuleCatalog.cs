using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Commands;
using Trifase.Core.Fleet;
using Trifase.Core.Jobs;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>Sends a mail or a command when an event matches.</summary>
public sealed class Rule : StationScope
{
    internal const string Kind = "rule";

    public bool IsDisabled { get; set; }

    public string? Type { get; set; }

    public string? Code { get; set; }

    public Severity? Severity { get; set; }

    public int AfterSeconds { get; set; }

    public string[]? Emails { get; set; }

    public string? Language { get; set; }

    public string? Command { get; set; }

    /// <summary>The command's, as JSON.</summary>
    public string? Parameters { get; set; }

    public int CooldownSeconds { get; set; }

    public int MostPerDay { get; set; }

    public int MostPerHour { get; set; }

    internal bool Matches(EventKind kind, Severity severity) => kind.Is(Type, Code) && !(severity < Severity);
}

/// <param name="Type">Of the event; null for any, if there is a severity or a code.</param>
/// <param name="Code">OCPP's or the vendor's.</param>
/// <param name="Severity">This or graver.</param>
/// <param name="AfterSeconds">
/// It acts so much later, if the trouble has lasted; for an event that has no end, if nobody has acknowledged it.
/// </param>
/// <param name="Emails">A rule has either these or a command.</param>
/// <param name="Language">Of the mail.</param>
/// <param name="Command">As in a job, with its parameters.</param>
/// <param name="CooldownSeconds">The least time between two actions for one station.</param>
/// <param name="MostPerDay">For one station, in any 24 hours.</param>
/// <param name="MostPerHour">For all stations together.</param>
/// <param name="Stations">With neither stations nor a station group, all.</param>
public sealed record RuleInput(
    string? Name = null, string? Type = null, string? Code = null, Severity? Severity = null, int AfterSeconds = 0, string[]? Emails = null,
    string? Language = null, string? Command = null, JsonObject? Parameters = null, int CooldownSeconds = 3600, int MostPerDay = 3,
    int MostPerHour = 30, string[]? Stations = null, string? StationGroup = null, bool Disabled = false);

public sealed record RuleView(
    string Id, string? Name, string? Type, string? Code, Severity? Severity, int AfterSeconds, string[]? Emails, string? Language,
    string? Command, JsonObject? Parameters, int CooldownSeconds, int MostPerDay, int MostPerHour, string[]? Stations, string? StationGroup,
    bool Disabled);

/// <param name="At">When it was last decided on.</param>
/// <param name="DueAt">When it is looked at next; null once it is settled.</param>
/// <param name="Job">That of its command.</param>
public sealed record RuleRunView(
    string Id, string Rule, string Station, string Event, string Message, RuleOutcome Outcome, DateTimeOffset At, DateTimeOffset? DueAt,
    string? Job);

public sealed record RuleRunFilter(string? Rule = null, string? Station = null);

public sealed class RuleCatalog(Database database, OperatorPolicies policies, SendableActions actions, ServerOptions options)
    : Catalog<Rule, RuleInput, RuleView>(database, Rule.Kind, Permission.ReadNetwork)
{
    public async Task<Page<RuleRunView>> RunsAsync(Caller caller, RuleRunFilter filter, Period period, PageRequest page)
    {
        await using var db = Database.Open(caller, Permission.ReadNetwork);
        var stationKey = await db.Stations.KeyOfAsync(filter.Station);
        var runs = await db.Set<RuleRun>().WhereGiven(filter.Rule, run => run.RuleId == filter.Rule)
            .WhereGiven(stationKey, run => run.StationKey == stationKey).PageNewestFirstAsync(page, period);
        var keys = runs.Items.Select(run => run.EventKey).ToList();
        var messages = await db.Events.Where(row => keys.Contains(row.Key)).ToDictionaryAsync(row => row.Key, row => row.Message);
        return runs.Select(run => new RuleRunView(
            Documents.IdOf(run.Key), run.RuleId, run.StationId, Documents.IdOf(run.EventKey), messages.GetValueOrDefault(run.EventKey, ""),
            run.Outcome, run.At, run.DueAt, run.JobKey is { } job ? Documents.IdOf(job) : null));
    }

    private protected override async Task ApplyAsync(Change change, Rule row, string id, RuleInput input)
    {
        (row.Type, row.Code, row.Severity) = (EventTypes.Checked(input.Type, "type"), Check.Text(input.Code, "code"), input.Severity);
        if (row is { Type: null, Code: null, Severity: null })
            throw ProblemException.Invalid("Give a type, a code or a severity.");
        if (input.Emails is null or [] == input.Command is null)
            throw ProblemException.Invalid("Give either emails or a command. For both, make two rules.");
        if (input is { Command: not null, Type: EventTypes.Disconnected or EventTypes.Silent })
            throw ProblemException.Invalid("command cannot reach a station that is away. Send a mail.");
        if (input is { Command: null, Disabled: false } && !options.SendsMail)
            throw ProblemException.Invalid("emails cannot be sent, as this server has no mail server. Start it with --smtp.");

        Check.Range(input.Emails?.Length, "The number of addresses", 0, 10);
        row.Emails = input.Command is null
            ? [.. input.Emails!.Select(email => Check.Email(Check.RequiredText(email, "emails", 254))!).Distinct()]
            : null;
        row.Parameters = input.Command is null ? null : JobCommands.Checked(input.Command, input.Parameters, actions);
        (row.Command, row.Language, row.IsDisabled) = (input.Command, Check.Language(input.Language), input.Disabled);
        row.AfterSeconds = Check.Range(input.AfterSeconds, "afterSeconds", 0, 604_800);
        row.CooldownSeconds = Check.Range(input.CooldownSeconds, "cooldownSeconds", 0, 604_800);
        row.MostPerDay = Check.Range(input.MostPerDay, "mostPerDay", 1, 100);
        row.MostPerHour = Check.Range(input.MostPerHour, "mostPerHour", 1, 1000);
        await row.DescribeAsync(change, input.Name, input.Stations, input.StationGroup);
    }

    private protected override void OnChanged(Change change) => policies.ForgetAfter(change);

    private protected override RuleView ToView(Rule row) => new(
        row.Id, row.Name, row.Type, row.Code, row.Severity, row.AfterSeconds, row.Emails, row.Language, row.Command,
        Documents.FromStored<JsonObject>(row.Parameters), row.CooldownSeconds, row.MostPerDay, row.MostPerHour, row.Stations,
        row.StationGroupId, row.IsDisabled);
}

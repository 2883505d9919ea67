using System.Text.Json;
using Trifase.Acceptance.Plans;

namespace Trifase.Acceptance.Results;

public enum TestPlan
{
    Ocpp16,
    Bus,
}

/// <summary>One charger's tests, over one sitting or several. It is stored as JSON: add properties, and never rename one.</summary>
public sealed record AcceptanceRun(TestPlan Plan, string Station, DateTimeOffset StartedAt)
{
    public const int LatestFormat = 1;

    public int Format { get; init; } = LatestFormat;

    /// <summary>Of the last sitting. Null while one is under way, or if it was cut off.</summary>
    public DateTimeOffset? EndedAt { get; init; }

    /// <summary>From its latest boot.</summary>
    public ChargerIdentity? Charger { get; init; }

    /// <summary>Why the last sitting ended early.</summary>
    public string? Problem { get; init; }

    /// <summary>The id of the test that is under way.</summary>
    public string? Current { get; init; }

    /// <summary>The tags of the person's cards, or the vehicles' addresses.</summary>
    public IReadOnlyList<string> Cards { get; init; } = [];

    /// <summary>Those of the plan that were chosen.</summary>
    public IReadOnlyList<TestResult> Tests { get; init; } = [];

    /// <summary>They are reported, and decide nothing.</summary>
    public IReadOnlyList<TestResult> Extras { get; init; } = [];

    public IReadOnlyList<Finding> Findings { get; init; } = [];

    /// <summary>The maker's own sheet: whether the charger has each function that it names.</summary>
    public IReadOnlyDictionary<string, bool>? Declared { get; init; }

    /// <summary>The calls that will undo what is still changed, in the order of the changes.</summary>
    public IReadOnlyList<Undo> ToRestore { get; init; } = [];

    /// <summary>What could not be put back.</summary>
    public IReadOnlyList<string> LeftChanged { get; init; } = [];

    public IReadOnlyList<SheetLine> Functions => DeclarationSheet.Of(this);

    /// <summary>Something was found wrong. A test that was skipped is no failure.</summary>
    public bool HasFailed => Tests.Any(test => test.Verdict == TestVerdict.Failed) || Findings.Count > 0
        || Functions.Any(line => line is { Declared: true, Observed: Observation.Fails });

    /// <summary>Every test of the plan has passed on the firmware that the charger has now, and nothing was found wrong.</summary>
    public bool IsFullPass => !HasFailed && Charger?.Firmware is not null
        && PlanBook.TestsOf(Plan).All(wanted => Tests.Any(test => test.Id == wanted.Id && Stands(test)));

    /// <summary>Of the plan's tests, and then of the extras.</summary>
    public static IReadOnlyList<string> IdsOf(TestPlan plan) => [.. PlanBook.AllOf(plan).Select(test => test.Id)];

    public int Count(TestVerdict verdict) => Tests.Count(test => test.Verdict == verdict);

    /// <summary>A pass on other firmware says nothing of this one.</summary>
    public bool Stands(TestResult test) => test.Verdict == TestVerdict.Passed && test.Firmware == Charger?.Firmware;

    internal TestResult? ResultOf(string id) => Tests.Concat(Extras).FirstOrDefault(test => test.Id == id);

    internal AcceptanceRun With(TestResult result)
    {
        var order = IdsOf(Plan).ToList();
        TestResult[] Into(IEnumerable<TestResult> list) =>
            [.. list.Where(test => test.Id != result.Id).Append(result).OrderBy(test => order.IndexOf(test.Id))];
        return result.Number is null ? this with { Extras = Into(Extras) } : this with { Tests = Into(Tests) };
    }
}

public sealed record ChargerIdentity(string Vendor, string Model, string? Serial, string? Firmware);

/// <summary>A breach of OCPP's schemas or framing.</summary>
/// <param name="Test">The id of the test during which it came first. Null for the time before the first.</param>
/// <param name="Action">Null if the frame was too broken to tell.</param>
public sealed record Finding(string? Test, string? Action, string Problem, string Frame, int Times = 1);

/// <param name="Otherwise">The payload to try if the first is refused.</param>
/// <param name="IfRefused">What is then left. Null where a refusal only means that there is nothing to undo.</param>
public sealed record Undo(string Action, JsonElement Payload, string? IfRefused = null, JsonElement? Otherwise = null);

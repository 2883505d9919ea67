using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Core.Storage;

namespace Trifase.Core.Acceptance;

/// <summary>An acceptance run, as a list shows it.</summary>
internal sealed class RunRecord : LogRow
{
    public const string Kind = "acceptance run";

    public long StationKey { get; init; }

    public required string StationId { get; init; }

    public TestPlan Plan { get; init; }

    public RunStatus Status { get; set; }

    public string? Vendor { get; set; }

    public string? Model { get; set; }

    public string? Firmware { get; set; }

    public int Passed { get; set; }

    public int Failed { get; set; }

    public int Skipped { get; set; }

    /// <summary>While the station has settings of the tests': when to try putting them back, unless a sitting is under way.</summary>
    public DateTimeOffset? RestoreAt { get; set; }

    public int Restorations { get; set; }

    public string? Certificate { get; set; }

    /// <summary>As it would be if it ended now, so that a crash leaves nothing to correct.</summary>
    public void Summarise(AcceptanceRun run)
    {
        Status = run.HasFailed ? RunStatus.Failed : run is { IsFullPass: true, EndedAt: not null }
            ? RunStatus.Passed
            : RunStatus.Incomplete;
        (Vendor, Model, Firmware) = (run.Charger?.Vendor, run.Charger?.Model, run.Charger?.Firmware);
        (Passed, Failed, Skipped) = (run.Count(TestVerdict.Passed), run.Count(TestVerdict.Failed), run.Count(TestVerdict.Skipped));
    }

    public RunView ToView(bool isRunning) => new(
        Documents.IdOf(Key), StationId, Plan, isRunning ? RunStatus.Running : Status, At, Vendor, Model, Firmware, Passed, Failed, Skipped,
        Certificate is not null);
}

/// <summary>Its results and messages, which are too long for a list to read.</summary>
internal sealed class RunDocument : Row
{
    public long RunKey { get; init; }

    public required string Json { get; set; }
}

/// <summary>A key with which an operator's certificates are signed.</summary>
internal sealed class CertificateSigner : LogRow
{
    public required string SealedKey { get; init; }
}

public enum RunStatus
{
    /// <summary>Nothing has failed, and not all has passed.</summary>
    Incomplete,
    Running,
    Passed,
    Failed,
}

/// <summary>How a sitting goes.</summary>
public record SittingInput
{
    /// <summary>Runs what needs nobody, and skips the rest.</summary>
    public bool Unattended { get; init; }

    /// <summary>Tests' numbers and extras' names. By default, all that have not passed.</summary>
    public string[]? Only { get; init; }

    /// <summary>The id of the image that test 10 installs.</summary>
    public string? Firmware { get; init; }

    /// <summary>Of readings and heartbeats under test, for a charger that cannot go as low as 5 and 10.</summary>
    public int? IntervalSeconds { get; init; }

    /// <summary>Multiplies how long a slow charger is waited for.</summary>
    public double? Patience { get; init; }
}

public record RunInput : SittingInput
{
    public TestPlan Plan { get; init; }

    /// <summary>Two cards' tags, or buses' addresses. Otherwise they are learnt from the charger.</summary>
    public string[]? Cards { get; init; }

    /// <summary>The functions that the maker says it has. It is taken to deny the others.</summary>
    public string[]? Declared { get; init; }
}

/// <param name="Instruction">The number of the one that is answered.</param>
/// <param name="Done">False skips the test.</param>
public sealed record InstructionAnswer(int Instruction, bool Done = true);

public sealed record RunFilter(string? Station = null);

public sealed record RunView(
    string Id, string Station, TestPlan Plan, RunStatus Status, DateTimeOffset StartedAt, string? Vendor, string? Model, string? Firmware,
    int Passed, int Failed, int Skipped, bool HasCertificate)
{
    /// <summary>What the person at the charger is to do now.</summary>
    public Instruction? Instruction { get; init; }

    /// <summary>A list leaves them out.</summary>
    public AcceptanceRun? Results { get; init; }
}

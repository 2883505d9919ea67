namespace Trifase.Acceptance.Results;

public enum TestVerdict
{
    Passed,
    Failed,
    Skipped,
}

/// <param name="Id">Its number, or an extra's name.</param>
/// <param name="Number">Null for an extra.</param>
public sealed record TestResult(string Id, int? Number, string Title, TestVerdict Verdict, string Detail)
{
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Null until it has been run.</summary>
    public DateTimeOffset? StartedAt { get; init; }

    public double Seconds { get; init; }

    /// <summary>How often it has been run. All else is of the last time.</summary>
    public int Attempts { get; init; }

    public bool WasUnattended { get; init; }

    /// <summary>The one that the charger had at its end.</summary>
    public string? Firmware { get; init; }

    /// <summary>The actions that were sent, and answered without an error.</summary>
    public IReadOnlyList<string> Actions { get; init; } = [];

    /// <summary>The action that a failure is held against.</summary>
    public string? FailedAction { get; init; }

    public IReadOnlyList<Evidence> Messages { get; init; } = [];
}

/// <param name="Text">A frame as it travelled, or a sentence in English.</param>
public sealed record Evidence(DateTimeOffset At, EvidenceSource From, string Text)
{
    public bool IsFrame() => From is EvidenceSource.Charger or EvidenceSource.Server;
}

public enum EvidenceSource
{
    Charger,
    Server,
    Link,
    Person,
}

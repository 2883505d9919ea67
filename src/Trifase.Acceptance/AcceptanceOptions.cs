namespace Trifase.Acceptance;

/// <summary>How one sitting of a run goes.</summary>
public sealed record AcceptanceOptions
{
    /// <summary>Null runs what needs nobody.</summary>
    public IPerson? Person { get; init; }

    /// <summary>The ids of the tests to run. Null runs all that the run still lacks, and none only puts settings back.</summary>
    public IReadOnlyList<string>? Only { get; init; }

    public Firmware? Firmware { get; init; }

    /// <summary>Of readings and heartbeats under test, for a charger that cannot go as low as the usual ones.</summary>
    public TimeSpan? Interval { get; init; }

    /// <summary>Multiplies how long the charger is waited for. What must happen at once or promptly gets no longer.</summary>
    public double Patience { get; init; } = 1;

    public TimeSpan WaitForCharger { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>What a boot is answered with, unless the charger's own interval can be read.</summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>Gets the run after each change. A change to the charger is made only once its way back has been through here.</summary>
    public Func<AcceptanceRun, Task> Save { get; init; } = _ => Task.CompletedTask;
}

/// <param name="Open">Null if the name is an address, from which the charger fetches it without us.</param>
public sealed record Firmware(string Name, Func<Stream>? Open);

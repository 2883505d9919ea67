namespace Trifase.Acceptance;

/// <summary>Whoever stands at the charger.</summary>
public interface IPerson
{
    /// <summary>True once it is done, and false to skip the test.</summary>
    /// <param name="cancellation">The messages have shown it done, or the time for it is over.</param>
    Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation);
}

/// <param name="Text">In English.</param>
/// <param name="Card">Which card or vehicle: 0 for the first and 1 for the second.</param>
public sealed record Instruction(Deed Deed, string Text, int Connector = 1, int Card = 0)
{
    /// <summary>Tells it from the one before, so that a late answer is not taken for this one's.</summary>
    public int Number { get; init; }

    /// <summary>No message will show that it is done.</summary>
    public bool NeedsAnswer { get; init; }
}

public enum Deed
{
    PlugIn,
    Unplug,
    PresentCard,
    OpenCabinet,
    CloseCabinet,
    EnterMaintenance,
    LeaveMaintenance,

    /// <summary>Power module 2.</summary>
    FailModule,
    RepairModule,
    CutSupply,
    RestoreSupply,
}

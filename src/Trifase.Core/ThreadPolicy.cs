using System.Runtime.InteropServices;

namespace Trifase.Core;

/// <summary>
/// How Linux gives the calling thread, and those that it starts, the processor. Their share of it stays the same. A policy that the
/// administrator has chosen is kept, and a refusal costs only speed.
/// </summary>
public static class ThreadPolicy
{
    private const int Usual = 0, Batch = 3, ThisThread = 0;

    private static bool isChanged;

    /// <summary>A thread that wakes lets the running one finish its turn, and then finds several messages waiting.</summary>
    public static void WakeWithoutInterrupting() =>
        isChanged = OperatingSystem.IsLinux() && Get(ThisThread) == Usual && Set(ThisThread, Batch, priority: 0) == 0;

    /// <summary>For a thread that many wait for, and that mostly waits for the disk.</summary>
    internal static void WakeAtOnce()
    {
        if (isChanged)
            _ = Set(ThisThread, Usual, priority: 0);
    }

    [DllImport("libc", EntryPoint = "sched_getscheduler")]
    private static extern int Get(int thread);

    [DllImport("libc", EntryPoint = "sched_setscheduler")]
    private static extern int Set(int thread, int policy, in int priority);
}

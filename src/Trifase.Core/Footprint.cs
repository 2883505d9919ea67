using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Trifase.Core;

/// <summary>
/// Memory that a message is about to touch. A station's objects have left the processor's cache by its next message, and fetching
/// thirty of them one after another takes longer than the work on them. Asked for together, they come in the time of a few.
/// It is only a hint: nothing is read, so one that is stale or too long costs no more than speed.
/// </summary>
/// <param name="Bytes">About the object's size. Objects lie in the order in which they were made, so more takes in the next ones.</param>
public readonly record struct Footprint(object? Start, int Bytes = 96, int Offset = 0)
{
    private const int CacheLine = 64;

    public static void Prefetch(ReadOnlySpan<Footprint> footprints)
    {
        foreach (var footprint in footprints)
            footprint.Prefetch();
    }

    public unsafe void Prefetch()
    {
        var start = Start;
        if (!Sse.IsSupported || start is null)
            return;

        var first = Unsafe.As<object, nint>(ref start) + Offset;
        for (var line = first & -CacheLine; line < first + Bytes; line += CacheLine)
            Sse.Prefetch0((void*)line);
    }
}

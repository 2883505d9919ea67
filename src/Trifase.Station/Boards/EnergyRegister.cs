using System.Text.Json;
using Trifase.ChargePoint.Storage;

namespace Trifase.Station.Boards;

/// <summary>
/// What the board counts. At an unplugging it adds the session to the lifetime, and keeps showing it until the next plug comes.
/// </summary>
internal readonly record struct Counters(long SessionWs, long LifetimeWh);

/// <summary>
/// A lifetime register that never goes back, whatever becomes of the board's counters. It grows by their differences, and is stored
/// together with them: so what was drawn while this program was dead is found at its next reading.
/// </summary>
internal sealed class EnergyRegister(IChargerStore store, int evse)
{
    private const long WsPerWh = 3600;

    /// <summary>The board cuts a session to whole Wh when it adds it.</summary>
    private const long RoundingWs = 3 * WsPerWh / 2;

    /// <summary>More than any vehicle takes: the board has been exchanged, or its counter set.</summary>
    private const long MostAtOnceWs = 500_000 * WsPerWh;

    private readonly Lock gate = new();
    private Memory memory = store.Load().GetValueOrDefault($"evse/{evse}") is { } stored
        ? JsonSerializer.Deserialize<Memory>(stored)!
        : new();
    private Memory? kept;

    public long Wh => memory.Ws / WsPerWh;

    /// <summary>The highest current that the board was found set to, for one that does not tell its stored limit.</summary>
    public int? HighestAmps
    {
        get => memory.HighestAmps;
        set
        {
            lock (gate)
                memory = memory with { HighestAmps = value };
        }
    }

    /// <summary>The current that it was last told, by which our own setting is told from its stored one.</summary>
    public int? GivenAmps
    {
        get => memory.GivenAmps;
        set
        {
            lock (gate)
                memory = memory with { GivenAmps = value };
            Keep();
        }
    }

    /// <summary>True if one vehicle has left and another has come since the last reading.</summary>
    /// <param name="hasVehicle">As far as the board has noticed. Without one, the session that it shows is in its lifetime.</param>
    public bool Follow(Counters now, bool hasVehicle)
    {
        lock (gate)
        {
            var (gained, isOpen) = memory.Last is { } last ? Difference(last, memory.IsOpen, now, hasVehicle)
                : (now.LifetimeWh * WsPerWh + (hasVehicle ? now.SessionWs : 0), true);
            var wasExchanged = hasVehicle && isOpen && now.LifetimeWh > memory.Last?.LifetimeWh;
            var isOrdinary = memory.Last?.LifetimeWh == now.LifetimeWh && memory.Last?.SessionWs <= now.SessionWs;
            memory = memory with
            {
                Ws = memory.Ws + (gained <= MostAtOnceWs || memory.Last is null ? gained : 0),
                Last = now,
                IsOpen = isOpen
            };

            // From the state before, one such step can be worked out again, and two cannot.
            if (!isOrdinary)
                Keep();
            return wasExchanged;
        }
    }

    /// <summary>Stores it, and gives it. Nobody outside is told a value that a power cut could take back.</summary>
    public long Keep()
    {
        lock (gate)
        {
            try
            {
                if (memory != kept)
                    store.Commit(new Dictionary<string, byte[]?> { [$"evse/{evse}"] = JsonSerializer.SerializeToUtf8Bytes(memory) });
                kept = memory;
            }
            catch (IOException)
            {
                // The charger shares the file, and is the one that reports its failure.
            }

            return Wh;
        }
    }

    /// <param name="wasOpen">The session of <paramref name="last"/> was not yet part of its lifetime.</param>
    private static (long Ws, bool IsOpen) Difference(Counters last, bool wasOpen, Counters now, bool hasVehicle)
    {
        var (counted, added) = (wasOpen ? last.SessionWs : 0, (now.LifetimeWh - last.LifetimeWh) * WsPerWh);
        var hasGoneOn = now.SessionWs >= counted;
        if (added <= 0 || (hasGoneOn && added < counted - RoundingWs))
        {
            return !wasOpen && now.SessionWs == last.SessionWs ? (0, false)
                : (hasGoneOn ? now.SessionWs - counted : now.SessionWs, true);
        }

        // A session has been added. Either it still shows, or the next has begun.
        return hasGoneOn && Math.Abs(now.SessionWs - added) <= RoundingWs ? (now.SessionWs - counted, false)
            : !wasOpen && now.SessionWs == last.SessionWs ? (added, false)
            : !hasVehicle && now.SessionWs <= added + RoundingWs ? (Math.Max(0, added - counted), false)
            : (Math.Max(0, added - counted) + now.SessionWs, true);
    }

    /// <summary>The names are the stored format.</summary>
    private sealed record Memory(long Ws = 0, Counters? Last = null, bool IsOpen = false, int? HighestAmps = null, int? GivenAmps = null);
}

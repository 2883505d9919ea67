using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

/// <summary>
/// All the samples of one moment, in one row. <see cref="LogRow.At"/> is the station's own time, or ours if it gave none.
/// </summary>
public sealed class Reading : LogRow
{
    public long StationKey { get; init; }

    /// <summary>Null for a reading of the station's own meter, or of an idle EVSE.</summary>
    public long? SessionKey { get; init; }

    public int? Evse { get; init; }

    public DateTimeOffset ReceivedAt { get; init; }

    public long Fingerprint { get; init; }

    /// <summary>In the form of <see cref="SamplePacking"/>.</summary>
    public required byte[] Samples { get; init; }

    internal static void Keep(Turn turn, TimedSamples reading, Session? session, int? evse)
    {
        if (session?.IsActive != false && (session?.Evse ?? evse) is > 0 and var outlet)
            turn.Readings?.Add((outlet, reading));

        if (session is { HasSignedData: false } && Array.Exists(reading.Samples, sample => sample.SignedData is not null))
            turn.Changes.Edit(session).HasSignedData = true;
        var packed = SamplePacking.Pack(reading.Samples);
        turn.Changes.Add(new Reading
        {
            At = reading.At.Stated ?? reading.At.Received,
            ReceivedAt = reading.At.Received,
            StationKey = turn.Station.Key,
            SessionKey = session?.Key,
            Evse = session?.Evse ?? evse,
            Samples = packed,
            Fingerprint = Storage.Fingerprint.Of(packed, seed: session is null ? evse ?? -1 : 0),
        });
    }
}

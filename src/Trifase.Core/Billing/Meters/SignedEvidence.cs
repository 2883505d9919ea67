using Trifase.Core.Sessions;

namespace Trifase.Core.Billing;

public enum SignatureVerdict
{
    /// <summary>The station signs nothing, and has no meter on record.</summary>
    None,

    /// <summary>It has signed records, and no meter on record to check them against.</summary>
    Unchecked,
    Verified,

    /// <summary>It has a meter on record, and has sent no record of it.</summary>
    Missing,

    /// <summary>A record is not signed by the meter on record.</summary>
    Forged,

    /// <summary>The records lack a beginning, an end or a page, or the meter reports an error in them.</summary>
    Incomplete,

    /// <summary>The signed energy is not the plain one, or the records are another session's.</summary>
    Differs,
}

/// <summary>What a session's signed records show.</summary>
/// <param name="Records">As they were received, in order.</param>
/// <param name="Keys">For each record, the key in hex that has signed it; null if none has.</param>
/// <param name="From">With <paramref name="Until"/>, only where the meter's clock was synchronised.</param>
public sealed record SignedEvidence(
    SignatureVerdict Verdict, string[] Records, string?[] Keys, decimal? EnergyWh = null, DateTimeOffset? From = null,
    DateTimeOffset? Until = null)
{
    /// <summary>A plain register is cut to whole Wh at both ends, and is read a moment apart.</summary>
    private const decimal LeastToleranceWh = 10, MostToleranceWh = 100;

    internal static SignedEvidence None { get; } = new(SignatureVerdict.None, [], []);

    /// <summary>Of what its last record signs, by which that is known again.</summary>
    internal long? Digest => Records is [.., var last] ? Storage.Fingerprint.Of($"{last[..last.LastIndexOf('|')]}") : null;

    internal Doubts Doubt => Verdict switch
    {
        SignatureVerdict.Missing => Doubts.MissingSignature,
        SignatureVerdict.Forged => Doubts.BadSignature,
        SignatureVerdict.Incomplete => Doubts.IncompleteSignedRecords,
        SignatureVerdict.Differs => Doubts.SignedEnergyDiffers,
        _ => Doubts.None,
    };

    /// <param name="values">The station's signed values, in any of their wrappings.</param>
    public static SignedEvidence Of(IEnumerable<string> values, IReadOnlyList<MeterKey> keys, double? plainWh)
    {
        var parsed = values.Select(SignedRecord.Unwrap).OfType<byte[]>().DistinctBy(Convert.ToBase64String)
            .Select(bytes => (Text: System.Text.Encoding.UTF8.GetString(bytes), Record: SignedRecord.Parse(bytes)))
            .OrderBy(one => one.Record?.Page).ToList();
        var found = new SignedEvidence(
            SignatureVerdict.None, [.. parsed.Select(one => one.Text)],
            [.. parsed.Select(one => keys.FirstOrDefault(key => one.Record is not null && key.HasSigned(one.Record))?.ToString())]);
        return keys is [] ? found with { Verdict = parsed is [] ? SignatureVerdict.None : SignatureVerdict.Unchecked }
            : parsed is [] ? found with { Verdict = SignatureVerdict.Missing }
            : found.Keys.Contains(null) ? found with { Verdict = SignatureVerdict.Forged }
            : found.Judge([.. parsed.Select(one => one.Record!).Where(record => record.Page is not null)], plainWh);
    }

    /// <param name="records">Those of the transaction, without the fiscal ones.</param>
    private SignedEvidence Judge(SignedRecord[] records, double? plainWh)
    {
        // A meter may count on both sides of the cable. The register that comes nearest to the plain one is the one that is billed.
        var spans = records.SelectMany(record => record.Readings).GroupBy(reading => reading.Register)
            .Where(same => same.All(reading => reading.IsGood)
                && same.Where(reading => reading.IsBeginning).DistinctBy(reading => (reading.At, reading.Wh)).Count() == 1)
            .Select(same => (First: same.First(reading => reading.IsBeginning), Last: same.LastOrDefault(reading => reading.IsEnd)))
            .Where(span => span.Last?.Wh >= span.First.Wh)
            .OrderBy(span => Math.Abs((double)(span.Last!.Wh - span.First.Wh) - (plainWh ?? 0)));
        var isWhole = records.DistinctBy(record => record.Serial).Count() == 1
            && records.Zip(records.Skip(1)).All(pair => pair.Second.Page - pair.First.Page <= 1);
        if (!isWhole || spans.FirstOrDefault() is not ({ } first, { } last))
            return this with { Verdict = SignatureVerdict.Incomplete };

        var (wh, isTimed) = (last.Wh - first.Wh, first.IsClockSynchronised && last.IsClockSynchronised && first.At <= last.At);
        var tolerance = Math.Clamp(Math.Min(first.StepWh, last.StepWh), LeastToleranceWh, MostToleranceWh);
        return new(
            Math.Abs((double)wh - plainWh ?? double.MaxValue) <= (double)tolerance ? SignatureVerdict.Verified : SignatureVerdict.Differs,
            Records, Keys, Currencies.Trimmed(wh), isTimed ? first.At : null, isTimed ? last.At : null);
    }
}

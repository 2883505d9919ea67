using System.Text;
using System.Text.Json.Serialization;
using System.Text.Unicode;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Cluster;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <param name="Text">The frame as it travelled, except for secrets.</param>
/// <param name="Base64">Its exact bytes, where they are not UTF-8.</param>
public sealed record TraceView(
    DateTimeOffset At, TraceDirection Direction, string Text,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Base64 = null);

/// <summary>A station's raw messages, newest first.</summary>
public sealed class TraceLog(Database database, TraceRecorder recorder, Peers peers, ServerOptions options, TimeProvider time)
{
    public async Task<Page<TraceView>> ListAsync(Caller caller, string stationId, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var key = (await db.Stations.GetAsync(caller, stationId)).Key;
        await FlushEverywhereAsync(key);

        var size = page.Size();
        var from = Clock.Later(period.From ?? default, time.Now() - options.TraceRetention);
        var (firstChunk, firstEntry) = page.Cursor is null ? (long.MaxValue, 0) : Paging.DecodeNumbers(page.Cursor);
        var chunks = db.TraceChunks.Where(chunk => chunk.StationKey == key && chunk.Key <= firstChunk && chunk.At >= from);
        var items = new List<TraceView>();
        await foreach (var chunk in chunks.OrderByDescending(chunk => chunk.Key).AsAsyncEnumerable())
        {
            foreach (var (index, entry) in chunk.Entries().Index().Reverse())
            {
                if ((chunk.Key == firstChunk && index > firstEntry) || entry.At < from || entry.At >= period.Until)
                    continue;
                if (items.Count == size)
                    return new(items, Paging.Encode(chunk.Key, index));
                items.Add(ViewOf(entry, caller));
            }
        }

        return new(items, null);
    }

    /// <summary>Masks an erased driver's tokens in every trace, since a card that was merely shown leaves no other record.</summary>
    internal async Task ForgetTokensAsync(string operatorId, IReadOnlyList<string> tokens)
    {
        if (tokens.Count == 0)
            return;

        await FlushEverywhereAsync(stationKey: null);
        await using var db = database.Open(operatorId);
        foreach (var stationKey in await db.Stations.Select(station => station.Key).ToListAsync())
            await ForgetTokensAsync(operatorId, stationKey, tokens);
    }

    private Task FlushEverywhereAsync(long? stationKey) =>
        Task.WhenAll(recorder.FlushAsync(stationKey), peers.TellAsync(peer => peer.FlushTracesAsync(stationKey)));

    private async Task ForgetTokensAsync(string operatorId, long stationKey, IReadOnlyList<string> tokens)
    {
        await using var db = database.Open(operatorId);
        var changed = new List<TraceChunk>();
        await foreach (var chunk in db.TraceChunks.Where(chunk => chunk.StationKey == stationKey).AsAsyncEnumerable())
        {
            var entries = chunk.Entries();
            var masked = entries.ConvertAll(entry => WithoutTokens(entry, tokens));
            if (masked.SequenceEqual(entries))
                continue;
            chunk.Fill(masked);
            changed.Add(chunk);
        }

        if (changed.Count == 0)
            return;
        await database.WriteAsync(operatorId, async writer =>
        {
            foreach (var chunk in changed)
            {
                await writer.TraceChunks.Where(row => row.Key == chunk.Key)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.Data, chunk.Data).SetProperty(row => row.Size, chunk.Size));
            }
        });
    }

    private static TraceEntry WithoutTokens(TraceEntry entry, IReadOnlyList<string> tokens)
    {
        var text = Encoding.UTF8.GetString(entry.Bytes.Span);
        return Redaction.WithoutTokens(text, tokens) is { } masked && masked != text
            ? entry with { Bytes = Encoding.UTF8.GetBytes(masked) }
            : entry;
    }

    private static TraceView ViewOf(TraceEntry entry, Caller caller)
    {
        var text = Encoding.UTF8.GetString(entry.Bytes.Span);
        return caller.Can(Permission.ReadDrivers)
            ? new(entry.At, entry.Direction, text, Utf8.IsValid(entry.Bytes.Span) ? null : Convert.ToBase64String(entry.Bytes.Span))
            : new(entry.At, entry.Direction, Redaction.WithoutPeople(text));
    }
}

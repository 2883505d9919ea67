using System.Globalization;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

/// <param name="Events">Types or families, separated by commas. Left out, all.</param>
/// <param name="After">The id of the last entry that was seen. Left out, it begins now.</param>
public sealed record StreamRequest(string? Events = null, string? After = null);

/// <param name="Type">Null for one that only says how far the journal has been read.</param>
/// <param name="Body">That of a webhook.</param>
public sealed record StreamEntry(long Id, string? Type = null, string? Body = null);

/// <summary>Follows an operator's journal for one client.</summary>
public sealed class NewsStream(Database database, OperatorPolicies policies, TimeProvider time)
{
    /// <summary>Entries that the client has not seen are no longer kept, so it should read the present state anew.</summary>
    public const string Gap = "stream.gap";

    private const int PageSize = 500;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(300), Pulse = TimeSpan.FromSeconds(10),
        Renewal = TimeSpan.FromHours(1);

    /// <summary>Whatever happens once this has returned is in the stream.</summary>
    public async Task<IAsyncEnumerable<StreamEntry>> OpenAsync(Caller caller, StreamRequest request)
    {
        caller.Require(Permission.ReadNetwork);
        var types = NewsTypes.Matching(NewsTypes.Checked(request.Events?.Split(',', StringSplitOptions.TrimEntries))).ToHashSet();
        long? after = request.After is null ? null
            : long.TryParse(request.After, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number
            : throw ProblemException.Invalid("after must be the id of an entry of this stream.");
        var (end, wasKept) = await KeepAsync(caller.OperatorId);
        return FollowAsync(caller.OperatorId, types, Math.Min(after ?? end, end), hasGap: after > end || (after is not null && !wasKept));
    }

    /// <summary>Has all news written from now on.</summary>
    private async Task<(long End, bool WasKept)> KeepAsync(string operatorId)
    {
        (long End, bool WasKept) found = default;
        await database.WriteAsync(operatorId, async db =>
        {
            var journal = await Journal.BeginAsync(db);
            found = (journal.LastNumber, time.Now() - journal.StreamedAt < Journal.Life);
            journal.StreamedAt = time.Now();
        });
        if (!found.WasKept)
            await policies.ForgetAsync(operatorId);
        return found;
    }

    private async IAsyncEnumerable<StreamEntry> FollowAsync(
        string operatorId, HashSet<string> types, long last, bool hasGap, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        var (keptAt, spokeAt) = (time.Now(), DateTimeOffset.MinValue);
        for (; ; hasGap = false)
        {
            var (end, page) = await ReadAsync(operatorId, last, cancellation);
            if (hasGap || (end > last && page.FirstOrDefault()?.Number != last + 1))
            {
                last = page.FirstOrDefault()?.Number - 1 ?? end;
                yield return new(last, Gap, new News { At = time.Now(), Type = Gap, Subject = "", Data = "{}" }.ToBody());
            }

            foreach (var news in page.Where(news => types.Contains(news.Type)))
                yield return new(news.Number!.Value, news.Type, news.ToBody());
            last = page.LastOrDefault()?.Number ?? last;
            if (time.Now() - spokeAt >= Pulse)
            {
                spokeAt = time.Now();
                yield return new(last);
            }

            if (time.Now() - keptAt >= Renewal)
                (keptAt, _) = (time.Now(), await KeepAsync(operatorId));
            if (page.Count < PageSize)
                await Task.Delay(Pause, time, cancellation);
        }
    }

    private async Task<(long End, List<News> Page)> ReadAsync(string operatorId, long after, CancellationToken cancellation)
    {
        await using var db = database.Open(operatorId);
        var end = await Journal.EndAsync(db);
        return (end, end > after ? await Journal.After(db, after).Take(PageSize).ToListAsync(cancellation) : []);
    }
}

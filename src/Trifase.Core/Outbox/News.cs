using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

/// <summary>
/// An entry of an operator's journal, written in the transaction of its cause. Webhooks, the stream, brokers and partners all
/// follow the journal, so a station's message costs one row however many listen.
/// </summary>
internal sealed class News : LogRow
{
    /// <summary>
    /// Null until <see cref="Relay"/> has passed it on. Keys will not do for following: they can be committed out of order.
    /// </summary>
    public long? Number { get; set; }

    public required string Type { get; init; }

    /// <summary>Such as <c>session/1001</c>.</summary>
    public required string Subject { get; init; }

    public long? StationKey { get; init; }

    /// <summary>Of its session, CDR or reservation.</summary>
    public long? ObjectKey { get; init; }

    /// <summary>The object as the API gave it at that moment.</summary>
    public string? Data { get; set; }

    public string? DriverId { get; set; }

    public string? TokenId { get; set; }

    /// <summary>Blanks what names a person in an entry's data, or in a body that holds it.</summary>
    public static string Anonymous(string json)
    {
        var whole = JsonNode.Parse(json)!.AsObject();
        var data = whole["data"]?.AsObject() ?? whole;
        foreach (var name in ((string[])["token", "driver", "vehicle", "holder"]).Where(data.ContainsKey))
            data[name] = null;
        return Documents.ToStored(whole);
    }

    public string ToBody() => $$"""{"type":"{{Type}}","timestamp":{{Documents.ToStored(At)}},"data":{{Data}}}""";
}

/// <summary>How far an operator's journal has come. One that never had a listener has none.</summary>
internal sealed class Journal : Row
{
    /// <summary>Of its entries, and of what was delivered.</summary>
    public static readonly TimeSpan Life = TimeSpan.FromDays(7);

    public long LastNumber { get; set; }

    /// <summary>Up to here partners' documents are current.</summary>
    public long PublishedNumber { get; set; }

    /// <summary>When the stream last had a client, who may come back to resume.</summary>
    public DateTimeOffset? StreamedAt { get; set; }

    public static async Task<Journal> BeginAsync(TrifaseDb db) =>
        await db.Set<Journal>().AsTracking().FirstOrDefaultAsync() ?? db.Add(new Journal { OperatorId = db.OperatorId }).Entity;

    public static Task<long> EndAsync(TrifaseDb db) => db.Set<Journal>().Select(row => row.LastNumber).FirstOrDefaultAsync();

    public static IQueryable<News> After(TrifaseDb db, long number) =>
        db.Set<News>().Where(row => row.Number != null && row.Number > number).OrderBy(row => row.Number);
}

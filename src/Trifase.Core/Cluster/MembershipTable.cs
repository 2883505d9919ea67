using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Cluster;

/// <summary>
/// Where Orleans keeps the cluster's members. Each change is one round trip and takes none of the usual locks, since a node that
/// freezes while it holds one could never be declared dead.
/// </summary>
internal sealed class MembershipTable(Database database, ILocalSiloDetails self) : IMembershipTable
{
    private static readonly string ProgramVersion = typeof(MembershipTable).Assembly.GetName().Version!.ToString(3);

    public Task InitializeMembershipTable(bool tryInitTableVersion) => Task.CompletedTask;

    public Task DeleteMembershipTableEntries(string clusterId) => RunAsync(db => db.Set<Member>().ExecuteDeleteAsync());

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) =>
        RunAsync(db => db.Set<Member>().Where(row => row.Status == SiloStatus.Dead && row.AliveAt < beforeDate).ExecuteDeleteAsync());

    public async Task<MembershipTableData> ReadRow(SiloAddress key) =>
        await ReadAll() is var all && all.TryGet(key) is { } row ? new(row, all.Version) : new(all.Version);

    public async Task<MembershipTableData> ReadAll()
    {
        await using var db = database.OpenUrgently();
        Task<long> VersionAsync() => db.Counters.Where(row => row.Name == Counter.Membership).Select(row => row.Value).SingleAsync();

        long version;
        List<Member> members;
        do
        {
            (version, members) = (await VersionAsync(), await db.Set<Member>().ToListAsync());
        }
        while (await VersionAsync() != version);

        database.MemberKey ??= members.Find(member => member.Address == self.SiloAddress.ToParsableString())?.Key;

        // Every change advances the table's version, so a row needs no tag of its own.
        return new(members.ConvertAll(member => Tuple.Create(ToEntry(member), $"{version}")), new((int)version, $"{version}"));
    }

    public async Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) =>
        await RunAsync(db => db.Database.ExecuteSqlAsync($"""
            WITH advanced AS (
                UPDATE counters SET value = value + 1 WHERE name = {Counter.Membership} AND value = {tableVersion.Version - 1} RETURNING 1)
            INSERT INTO members (operator_id, address, status, name, host, version, started_at, alive_at, suspicions)
            SELECT {Operator.Server}, {entry.SiloAddress.ToParsableString()}, {entry.Status.ToString()}, {entry.SiloName}, {entry.HostName},
                {ProgramVersion}, {Milliseconds(entry.StartTime)}, {Milliseconds(entry.IAmAliveTime)}, {SuspicionsOf(entry)}
            FROM advanced
            """)) == 1;

    public async Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion)
    {
        await using var db = database.OpenUrgently();
        var address = entry.SiloAddress.ToParsableString();
        if (await db.Set<Member>().FirstOrDefaultAsync(row => row.Address == address) is not { } member)
            return false;

        var isDeath = entry.Status == SiloStatus.Dead;
        if (isDeath && !entry.SiloAddress.Equals(self.SiloAddress))
            await db.Database.ExecuteSqlRawAsync(Fence.EndTransactionsOf(member.Key));

        var sql = $$"""
            {{(isDeath ? Fence.WaitForTransactionsOf(member.Key) : "")}}
            WITH advanced AS (UPDATE counters SET value = value + 1 WHERE name = {0} AND value = {1} RETURNING 1)
            UPDATE members SET status = {2}, suspicions = {3}, alive_at = GREATEST(alive_at, {4}) FROM advanced WHERE key = {5}
            """;
        return await db.Database.ExecuteSqlRawAsync(
            sql, Counter.Membership, tableVersion.Version - 1, entry.Status.ToString(), SuspicionsOf(entry),
            Milliseconds(entry.IAmAliveTime), member.Key) == 1;
    }

    public Task UpdateIAmAlive(MembershipEntry entry)
    {
        var (address, at) = (entry.SiloAddress.ToParsableString(), new DateTimeOffset(entry.IAmAliveTime, TimeSpan.Zero));
        return RunAsync(db =>
            db.Set<Member>().Where(row => row.Address == address).ExecuteUpdateAsync(set => set.SetProperty(row => row.AliveAt, at)));
    }

    private static long Milliseconds(DateTime utc) => new DateTimeOffset(utc.Ticks, TimeSpan.Zero).ToUnixTimeMilliseconds();

    private static string SuspicionsOf(MembershipEntry entry) => Documents.ToStored(
        (entry.SuspectTimes ?? []).ConvertAll(vote => new Suspicion(vote.Item1.ToParsableString(), new(vote.Item2.Ticks, TimeSpan.Zero))));

    private static MembershipEntry ToEntry(Member member) => new()
    {
        SiloAddress = SiloAddress.FromParsableString(member.Address),
        Status = member.Status,
        SiloName = member.Name,
        HostName = member.Host,
        StartTime = member.StartedAt.UtcDateTime,
        IAmAliveTime = member.AliveAt.UtcDateTime,
        SuspectTimes = Documents.FromStored<List<Suspicion>>(member.Suspicions)!
            .ConvertAll(vote => Tuple.Create(SiloAddress.FromParsableString(vote.By), vote.At.UtcDateTime)),
    };

    private async Task<int> RunAsync(Func<TrifaseDb, Task<int>> statement)
    {
        await using var db = database.OpenUrgently();
        return await statement(db);
    }

    private sealed record Suspicion(string By, DateTimeOffset At);
}

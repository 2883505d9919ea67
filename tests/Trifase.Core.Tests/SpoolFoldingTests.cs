using System.Data;
using System.Text.Json;
using Microsoft.Data.Sqlite;
using Trifase.Core.Access;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Tests;

/// <summary>A running server folds the spool's writes, and one that starts after a crash runs them one by one.</summary>
[Trait("Databases", "One")]
public sealed class SpoolFoldingTests
{
    private const int SessionKeys = 12, Stations = 2, Evses = 2;

    private static readonly string[] Tables = ["sessions", "connectors", "readings"];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Both_leave_the_same_rows(int seed)
    {
        using var folder = new TemporaryFolder();
        using var store = await SpoolingStore.StartAsync(folder);
        var stations = Enumerable.Range(0, Stations).Select(number => new Station { Id = $"CP{number}" }).ToArray();
        await store.Database.WriteAsync(Operator.Default, db => db.AddRangeAsync(stations));
        await store.CommitAsync(
            changes =>
            {
                foreach (var (station, evse) in stations.SelectMany(_ => Enumerable.Range(1, Evses), (station, evse) => (station, evse)))
                    changes.Add(ConnectorOf(station, evse));
                for (var key = 1; key <= SessionKeys / 3; key++)
                    changes.Add(SessionOf(key, stations[0], "stored"));
            },
            maySpool: false);

        var random = new Random(seed);
        for (var message = 0; message < 40; message++)
        {
            await store.CommitAsync(changes =>
            {
                for (var write = 0; write < 10; write++)
                    AddAnyWrite(changes, stations[random.Next(Stations)], random);
            });
        }

        using var crashed = await store.CrashAsync();
        Assert.Empty(RowsOf(store, "readings"));
        using var replayed = await SpoolingStore.StartAsync(crashed);
        await store.Database.Spool!.CatchUpAsync();

        Assert.InRange(RowsOf(store, "readings").Count, 2 * Statement.Several + 1, int.MaxValue);
        Assert.All(Tables, table => Assert.Equal(RowsOf(replayed, table), RowsOf(store, table)));
    }

    /// <summary>There are few keys, so inserts repeat rows, and updates come before their row as well as after it.</summary>
    private static void AddAnyWrite(ChangeSet changes, Station station, Random random)
    {
        var (key, number) = (random.Next(1, SessionKeys + 1), random.Next(1, 100));
        var session = SessionOf(key, station, $"{number}");
        switch (random.Next(12))
        {
            case 0: changes.Add(session); break;
            case 1: changes.Edit(session).CdrNumber = number; break;
            case 2: changes.Edit(session).BilledCurrency = $"ñ{number}"; break;
            case 3: (changes.Edit(session).BilledFacts, session.CdrNumber) = (number, -number); break;
            case 4: changes.Edit(ConnectorOf(station, random.Next(1, Evses + 1))).Amps = number / 2.0; break;
            default: changes.Add(new Reading { SessionKey = key, Fingerprint = number % 20, Samples = [(byte)number] }); break;
        }
    }

    private static Session SessionOf(long key, Station station, string transactionId) =>
        new() { OperatorId = Operator.Default, Key = key, StationKey = station.Key, StationId = station.Id, TransactionId = transactionId };

    private static Connector ConnectorOf(Station station, int evse) =>
        new() { OperatorId = Operator.Default, StationKey = station.Key, Evse = evse, Number = 1 };

    private static List<string> RowsOf(SpoolingStore store, string table)
    {
        using var connection = new SqliteConnection(store.Database.Address.ConnectionString);
        connection.Open();
        using var command = new SqliteCommand($"SELECT * FROM {table} ORDER BY rowid", connection);
        using var reader = command.ExecuteReader();
        return [.. reader.Cast<IDataRecord>()
            .Select(row => JsonSerializer.Serialize(Enumerable.Range(0, row.FieldCount).Select(row.GetValue)))];
    }
}

namespace Trifase.Bench;

/// <summary>Holds the server's books against the chargers' own.</summary>
internal static class Audit
{
    /// <summary>Each finding, and whether it is as it must be.</summary>
    public static async Task<(string Text, bool Holds)[]> RunAsync(Api api, CarPark[] parks, Receiver receiver)
    {
        var (sessions, cdrs) = (await api.ListAsync("sessions"), await api.ListAsync("cdrs"));
        var own = parks.SelectMany(park => park.Sessions).ToLookup(session => session.Station, session => (double?)session.Wh);
        var stored = Enumerable.Reverse(sessions).ToLookup(session => session.Text("station"), session => (double?)session["energyWh"]);
        var stations = parks.SelectMany(park => park.Stations).Select(station => station.Identity).ToList();
        var differing = stations.Count(id => !own[id].SequenceEqual(stored[id]));

        var billed = cdrs.ToLookup(cdr => cdr["record"].Text("session"), cdr => (double?)cdr["record"]!["energyWh"]);
        var wronglyBilled = sessions.Count(session => !billed[session.Text("id")].SequenceEqual([(double?)session["energyWh"]]));
        var messages = receiver.Calls.Distinct().ToLookup(call => call.Session);
        var wronglyTold = sessions.Count(session => messages[session.Text("id")].Count() != 1);
        var load = parks.Max(park => park.HighestLoad);
        return
        [
            ($"{own.Sum(one => one.Count())} sessions with {own.Sum(one => one.Sum())} Wh by the chargers; {sessions.Count} with "
                + $"{stored.Sum(one => one.Sum())} Wh by the server; {differing} of {stations.Count} stations differ", differing == 0),
            ($"{cdrs.Count} CDRs; {wronglyBilled} sessions without exactly one, of their energy", wronglyBilled == 0),
            ($"{receiver.Calls.Count} webhooks, {receiver.Calls.Count - messages.Sum(one => one.Count())} of them repeats "
                + $"under the same id; {wronglyTold} sessions without exactly one id", wronglyTold == 0),
            ($"The fullest line of any circuit carried {100 * load:0.0} % of its limit", load is > 0.95 and <= 1.000001),
        ];
    }
}

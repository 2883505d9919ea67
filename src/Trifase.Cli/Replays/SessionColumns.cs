using Trifase.Core.Tables;

namespace Trifase.Cli.Replays;

/// <summary>The columns of a table of sessions, with the names that exports in English and Spanish give them.</summary>
internal static class SessionColumns
{
    private const string Arrivals = "arrival, plug in, plugged in, start plugin, connection, connect, connected, start, started, begin, "
        + "session start, transaction start, charge start, charging start, llegada, conexión, inicio, entrada, comienzo, from, desde";

    private const string Departures = "departure, plug out, unplug, unplugged, end plugout, disconnection, disconnect, disconnected, end, "
        + "ended, stop, stopped, finish, session end, session stop, transaction end, transaction stop, charge end, charging end, salida, "
        + "desconexión, fin, final, to, until, hasta";

    public static Column Session { get; } = Of(
        "session", "session id, transaction id, transaction, transaction pk, charging event id, sesión, id sesión, id de sesión, "
        + "transacción, id transacción, id");

    public static Column Station { get; } = Of(
        "station", "station id, charger id, charger, charge point id, charge point, cp id, charge box id, evse id, station name, "
        + "charger name, space id, outlet, estación, id estación, cargador, id cargador, "
        + "punto de carga, punto de recarga, save, garage id");

    public static Column Evse { get; } = Of("evse", "connector, connector id, port, port number, conector");

    public static Column Arrival { get; } = new("arrival", [.. Moments(Arrivals)]);

    public static Column ArrivalDate { get; } = new("arrival_date", [.. Dates(Arrivals), "date", "day", "fecha", "día"]);

    public static Column Departure { get; } = new("departure", [.. Moments(Departures)]);

    public static Column DepartureDate { get; } = new("departure_date", [.. Dates(Departures)]);

    public static Column Energy { get; } = Of(
        "energy_kwh", "energy, kwh, el kwh, kwh delivered, delivered kwh, energy delivered, delivered energy, total energy, total kwh, "
        + "energy consumed, consumed energy, energy charged, charged energy, consumption, volume, "
        + "energía, energía kwh, energía entregada, "
        + "energía consumida, energía suministrada, consumo");

    public static Column EnergyWh { get; } = Of("energy_wh", "wh");

    public static Column StatedDeparture { get; } =
        Of("stated_departure", "requested departure, planned departure, expected departure, estimated departure, salida prevista");

    public static Column StatedEnergy { get; } =
        Of("stated_energy_kwh", "stated energy, kwh requested, requested kwh, requested energy, energy requested, energía solicitada");

    public static Column Token { get; } = Of("token", "id tag, rfid, card, user id, user, driver id, driver, vehicle, tarjeta, usuario");

    public static Column Priority { get; } = Of("priority", "prioridad");

    public static IReadOnlyList<Column> All { get; } =
    [
        Session, Station, Evse, Arrival, ArrivalDate, Departure, DepartureDate, Energy, EnergyWh, StatedDeparture, StatedEnergy, Token,
        Priority,
    ];

    private static Column Of(string name, string aliases) => new(name, aliases.Split(", "));

    private static IEnumerable<string> Moments(string events) => Spellings(
        events, "*", "* time", "* at", "* date time", "* timestamp", "* utc", "* time utc", "hora *", "hora de *", "fecha y hora *",
        "fecha y hora de *", "fecha hora *");

    private static IEnumerable<string> Dates(string events) => Spellings(events, "* date", "fecha *", "fecha de *");

    private static IEnumerable<string> Spellings(string events, params string[] forms) =>
        events.Split(", ").SelectMany(word => forms.Select(form => form.Replace("*", word)));
}

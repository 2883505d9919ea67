using static System.FormattableString;
using static Trifase.Station.Display.Colour;

namespace Trifase.Station.Display;

/// <summary>All that the display can say, in one language. Its character set has no accents.</summary>
internal sealed class Words(bool isSpanish)
{
    public static IReadOnlyList<string> Languages { get; } = ["en", "es"];

    public Screen Starting => Say("Starting...|", "Iniciando...|", White);

    public Screen Connecting => Say("Connecting to|the server...", "Conectando al|servidor...", White);

    public Screen Connected => Say("Connected to|the server", "Conectado al|servidor", Green);

    public Screen Free => Say("Present your|card", "Acerque su|tarjeta", Green);

    public Screen FreeOffline => Say("Present card|(offline)", "Acerque tarjeta|(sin conexion)", Green);

    public Screen Reserved => Say("Reserved|Present card", "Reservado|Acerque tarjeta", Violet);

    public Screen OutOfService => Say("Out of service|", "Fuera de|servicio", Red);

    public Screen Checking => Say("Checking|your card...", "Verificando|su tarjeta...", Yellow);

    public Screen Authorised => Say("Authorised|", "Autorizado|", Blue);

    public Screen ConnectVehicle => Say("Authorised|Connect vehicle", "Autorizado|Conecte vehiculo", Teal);

    public Screen Cancelled => Say("Cancelled|", "Cancelado|", Green);

    public static Words Of(string language) => new(language == "es");

    public Screen UseOutlet(int evse) => Say($"Authorised|Use outlet {evse}", $"Autorizado|Use la toma {evse}", Teal);

    public Screen Charging(decimal amps, long wh) =>
        Say(Invariant($"Charging {amps,5:0.0} A|{Kwh(wh)}"), Invariant($"Cargando {amps,5:0.0} A|{Kwh(wh)}"), Blue);

    public Screen VehicleRests(long wh) => Say($"Vehicle resting|{Kwh(wh)}", $"Vehiculo espera|{Kwh(wh)}", Teal);

    public Screen Paused(long wh) => Say($"Paused|{Kwh(wh)}", $"En pausa|{Kwh(wh)}", Yellow);

    public Screen Finished(long wh) => Say($"Finished|{Kwh(wh)}", $"Carga terminada|{Kwh(wh)}", Green);

    /// <summary>1.6 has no word for a lack of credit, and servers answer that with Blocked.</summary>
    public Screen Refused(string? reason) => reason switch
    {
        "Blocked" => Say("Refused: blocked|or no credit", "Bloqueada o|sin saldo", Red),
        "NoCredit" => Say("Card refused|No credit", "Rechazada|Sin saldo", Red),
        "Expired" => Say("Card refused|Expired", "Rechazada|Tarjeta vencida", Red),
        "Invalid" or "Unknown" => Say("Card refused|Unknown card", "Rechazada|Desconocida", Red),
        "ConcurrentTx" => Say("Card refused|Already charging", "Rechazada|Ya esta cargando", Red),
        "NotAtThisLocation" or "NotAllowedTypeEVSE" => Say("Card refused|Not valid here", "Rechazada|No vale aqui", Red),
        "NotAtThisTime" => Say("Card refused|Not at this time", "Rechazada|Fuera de horario", Red),
        TokenAnswer.InUse => Say("In use by|another card", "En uso por|otra tarjeta", Yellow),
        TokenAnswer.Reserved => Say("Reserved for|another card", "Reservado para|otra tarjeta", Yellow),
        TokenAnswer.NoVehicle => Say("Cancelled|No vehicle came", "Cancelado|Sin vehiculo", Yellow),
        TokenAnswer.Unchecked => Say("No connection|Try again later", "Sin conexion|Pruebe mas tarde", Red),
        TokenAnswer.OutOfService => OutOfService,
        _ => Say("Card refused|", "Rechazada|", Red),
    };

    /// <param name="hasSession">Its card can close it.</param>
    public Screen Faulted(Fault fault, bool hasSession)
    {
        var (english, spanish) = fault.VendorCode switch
        {
            "NO_GROUND" => ("No ground", "Sin tierra"),
            "GFCI_FAULT" => ("Residual current", "Fuga a tierra"),
            "GFCI_SELF_TEST" => ("RCD test failed", "Falla prueba RCD"),
            "VENT_REQUIRED" => ("Vent required", "Pide ventilacion"),
            "DIODE_CHECK" => ("Vehicle fault", "Falla vehiculo"),
            "STUCK_RELAY" => ("Stuck relay", "Rele pegado"),
            "RELAY_CLOSURE" => ("Relay fault", "Falla del rele"),
            "OVER_TEMPERATURE" => ("Overheating", "Temperatura alta"),
            "OVER_CURRENT" or "OVERDRAW" => ("Over-current", "Sobrecorriente"),
            Fault.VehicleGoneCode => ("Vehicle gone", "Sin vehiculo"),
            "READER_LOST" => ("Reader fault", "Falla del lector"),
            _ => ("Fault", "Falla"),
        };
        return hasSession ? Say($"{english}|Card to finish", $"{spanish}|Cierre c/tarjeta", Red)
            : fault.Effect == FaultEffect.Warns ? Say($"{english}|Use the app", $"{spanish}|Use la app", Yellow)
            : Say($"{english}|Out of service", $"{spanish}|Sin servicio", Red);
    }

    private static string Kwh(long wh) => Invariant($"{wh / 10 / 100m:0.00} kWh");

    /// <summary>A bar parts the two lines.</summary>
    private Screen Say(string english, string spanish, Colour colour)
    {
        var lines = (isSpanish ? spanish : english).Split('|');
        return new(lines[0], lines[1], colour);
    }
}

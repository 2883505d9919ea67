using System.Text.Json.Serialization;

namespace Trifase.Core.Stations;

/// <param name="Password">Left out, the station keeps the one it has; if it has none and needs one, one is made and returned once.</param>
/// <param name="Security">Left out it is basic, but never falls from tls or certificate. It holds at once; raise-security is safer.</param>
/// <param name="Registration">How its next boot is answered.</param>
/// <param name="AcceptAnyToken">Every card is accepted, known or not.</param>
/// <param name="HeartbeatSeconds">Told at its next boot. Null follows the server's setting.</param>
/// <param name="TimeZone">The zone of its times that name none; UTC if null.</param>
/// <param name="Public">Drivers can see it and start it. With a position, roaming partners are told of it.</param>
/// <param name="Quirks">In place of what is known of its model.</param>
/// <param name="Reservable">Its EVSEs can be booked, but for those with a rule of their own.</param>
/// <param name="LocalList">All of the operator's tokens are kept on it, so that they work offline.</param>
/// <param name="SoapUrl">Where it takes SOAP calls, in place of the address that it names itself.</param>
/// <param name="Tariff">In place of its site's.</param>
public sealed record StationInput(
    string? Name = null, string? Site = null, string? Password = null, Security? Security = null,
    Registration Registration = Registration.Accepted, bool AcceptAnyToken = false, int? HeartbeatSeconds = null, string? TimeZone = null,
    string? Language = null, string? Contact = null, string? Address = null, Position? Position = null, bool Public = false,
    Quirks? Quirks = null, bool Reservable = false, bool LocalList = false, string? SoapUrl = null, Extension? Extension = null,
    string? Tariff = null, string? City = null, string? PostalCode = null);

public sealed record Position(double Latitude, double Longitude);

public sealed record StationView
{
    public required string Id { get; init; }

    public required bool Online { get; init; }

    public required StationState State { get; init; }

    /// <summary>Of the station as a whole, where it reports one.</summary>
    public required ConnectorStatus? Status { get; init; }

    public required IReadOnlyList<ConnectorView> Connectors { get; init; }

    public required string? Name { get; init; }

    public required string? Site { get; init; }

    public required string? Address { get; init; }

    public required string? City { get; init; }

    public required string? PostalCode { get; init; }

    public required Position? Position { get; init; }

    public required bool Public { get; init; }

    public required string? TimeZone { get; init; }

    public required string? Language { get; init; }

    public required string? Contact { get; init; }

    public required bool Reservable { get; init; }

    // The rest is null for drivers.
    public bool? LocalList { get; init; }

    public string? Tariff { get; init; }

    public Security? Security { get; init; }

    /// <summary>What it is being raised to, until it has connected so.</summary>
    public Security? NextSecurity { get; init; }

    /// <summary>It was sent a new password, and the old one works until it has used that.</summary>
    public bool? PasswordChanging { get; init; }

    public Extension? Extension { get; init; }

    /// <summary>As it last said by the bus extension, like its coupler.</summary>
    public bool? InMaintenance { get; init; }

    public Buses.Coupler? Coupler { get; init; }

    public Registration? Registration { get; init; }

    public bool? AcceptAnyToken { get; init; }

    public int? HeartbeatSeconds { get; init; }

    public Quirks? Quirks { get; init; }

    public string? SoapUrl { get; init; }

    /// <summary>Where it last said that it takes SOAP calls.</summary>
    public string? ReportedSoapUrl { get; init; }

    /// <summary>Of its latest connection, such as <c>ocpp1.6</c>.</summary>
    public string? Protocol { get; init; }

    public string? Vendor { get; init; }

    public string? Model { get; init; }

    public string? Serial { get; init; }

    public string? Firmware { get; init; }

    public string? Iccid { get; init; }

    public string? Imsi { get; init; }

    public string? MeterType { get; init; }

    public string? MeterSerial { get; init; }

    /// <summary>The IP address from which it last connected.</summary>
    public string? RemoteAddress { get; init; }

    public DateTimeOffset? CreatedAt { get; init; }

    public DateTimeOffset? BootedAt { get; init; }

    public DateTimeOffset? ConnectedAt { get; init; }

    /// <summary>Its latest call, to within 15 seconds.</summary>
    public DateTimeOffset? LastSeenAt { get; init; }

    /// <summary>Its last call, while it has been silent for too long.</summary>
    public DateTimeOffset? SilentSince { get; init; }

    /// <summary>When we last made the harmless call that shows whether commands reach it.</summary>
    public DateTimeOffset? ProbedAt { get; init; }

    /// <summary>Since when those calls have gone unanswered.</summary>
    public DateTimeOffset? UnreachableSince { get; init; }

    /// <summary>Only in the answer to the request that had it made.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Password { get; init; }

    /// <summary>The same password in hex, as a 1.6 charger's <c>AuthorizationKey</c> takes it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? AuthorizationKey { get; init; }

    internal static StationView Of(Station station, bool isOnline, bool withTechnicalData)
    {
        var view = new StationView
        {
            Id = station.Id,
            Online = isOnline,
            State = StationStates.Of(station, isOnline),
            Status = station.Connectors.Find(connector => connector.Evse == 0)?.Status,
            Connectors = [.. station.Connectors.Where(c => c.Evse > 0).OrderBy(c => (c.Evse, c.Number)).Select(ConnectorView.Of)],
            Name = station.Name,
            Site = station.SiteId,
            Address = station.Address,
            City = station.City,
            PostalCode = station.PostalCode,
            Position = station is { Latitude: { } latitude, Longitude: { } longitude } ? new(latitude, longitude) : null,
            Public = station.IsPublic,
            TimeZone = station.TimeZone,
            Language = station.Language,
            Contact = station.Contact,
            Reservable = station.IsReservable,
        };
        return !withTechnicalData ? view : view with
        {
            Security = station.Security,
            NextSecurity = station.NextSecurity,
            PasswordChanging = station.NextPasswordHashes is not null,
            Extension = station.Extension,
            InMaintenance = station.Extension is null ? null : station.IsInMaintenance,
            Coupler = station.Extension is null ? null : station.Coupler,
            Registration = station.Registration,
            AcceptAnyToken = station.AcceptAnyToken,
            HeartbeatSeconds = station.HeartbeatSeconds,
            Quirks = Quirks.SetFor(station),
            SoapUrl = station.SoapUrl,
            ReportedSoapUrl = station.ReportedSoapUrl,
            Protocol = station.Protocol,
            Vendor = station.Vendor,
            Model = station.Model,
            Serial = station.Serial,
            Firmware = station.Firmware,
            Iccid = station.Iccid,
            Imsi = station.Imsi,
            MeterType = station.MeterType,
            MeterSerial = station.MeterSerial,
            RemoteAddress = station.RemoteAddress,
            CreatedAt = station.CreatedAt,
            BootedAt = station.BootedAt,
            ConnectedAt = station.ConnectedAt,
            LastSeenAt = station.LastSeenAt,
            LocalList = station.KeepsAllTokens,
            Tariff = station.TariffId,
            SilentSince = station.SilentSince,
            ProbedAt = station.ProbedAt,
            UnreachableSince = station.UnreachableSince,
        };
    }
}

/// <param name="Search">Words of the id, name or address.</param>
/// <param name="Status">Stations with at least one connector in this status.</param>
public sealed record StationFilter(
    string? Search = null, string? Site = null, bool? Online = null, ConnectorStatus? Status = null,
    string? Protocol = null, string? Vendor = null, string? Model = null, string? Firmware = null, bool? Public = null,
    StationState? State = null, string? StationGroup = null);

/// <param name="Volts">For AC, line to neutral.</param>
/// <param name="MaxKw">With it, or with volts and amps, an amount of energy that the connector cannot have delivered is flagged.</param>
public sealed record ConnectorInput(
    ConnectorType? Type = null, ChargingMode? Mode = null, int? Phases = null,
    double? Volts = null, double? Amps = null, double? MaxKw = null);

/// <param name="Status">The last one reported, also while the station is offline.</param>
/// <param name="StatusAt">Since when it has been in that status.</param>
public sealed record ConnectorView(
    int Evse, int Connector, ConnectorStatus Status, DateTimeOffset? StatusAt, string? ErrorCode, string? VendorErrorCode, string? Info,
    ConnectorType? Type, ChargingMode? Mode, int? Phases, double? Volts, double? Amps, double? MaxKw)
{
    [JsonIgnore]
    public double? RatedWatts { get; private init; }

    internal static ConnectorView Of(Connector row) => new(
        row.Evse, row.Number, row.Status, row.StatusAt, row.ErrorCode, row.VendorErrorCode, row.Info,
        row.Type, row.Mode, row.Phases, row.Volts, row.Amps, row.MaxKw)
    { RatedWatts = row.RatedWatts };
}

public sealed record StatusChangeView(
    DateTimeOffset At, DateTimeOffset ReceivedAt, int Evse, int Connector, ConnectorStatus Status,
    string? ErrorCode, string? VendorErrorCode, string? Info);

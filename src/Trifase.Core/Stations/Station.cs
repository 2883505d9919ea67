using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <summary>A charger with one OCPP identity. The operator writes its settings; its grain writes what it reports.</summary>
public sealed class Station : NamedRow
{
    public const int MaxIdLength = 100;

    internal const string Kind = "station";

    public long Key { get; init; }

    /// <summary>A deleted station keeps its row, so that its sessions stay and are recognised if it ever comes back.</summary>
    public bool IsRemoved { get; set; }

    public DateTimeOffset CreatedAt { get; init; }

    // Settings
    public string? Name { get; set; }

    public string? SiteId { get; set; }

    public string? TariffId { get; set; }

    public Security Security { get; set; }

    public string? PasswordHash { get; set; }

    /// <summary>What it is being raised to. It is let in with either, until it has come with this.</summary>
    public Security? NextSecurity { get; set; }

    /// <summary>The slot that holds the network profile for that, which a repeat writes again.</summary>
    public int? NextSlot { get; set; }

    /// <summary>Of the passwords that it was sent and has not yet used, oldest first and separated by spaces.</summary>
    public string? NextPasswordHashes { get; set; }

    /// <summary>Until then a request for a certificate is one that we have asked for.</summary>
    public DateTimeOffset? CertificateAskedUntil { get; set; }

    public Extension? Extension { get; set; }

    public Registration Registration { get; set; }

    public bool AcceptAnyToken { get; set; }

    public int? HeartbeatSeconds { get; set; }

    /// <summary>Where it takes SOAP calls, whatever it says itself.</summary>
    public string? SoapUrl { get; set; }

    public string? TimeZone { get; set; }

    public string? Language { get; set; }

    public string? Contact { get; set; }

    public string? Address { get; set; }

    public string? City { get; set; }

    public string? PostalCode { get; set; }

    public double? Latitude { get; set; }

    public double? Longitude { get; set; }

    public bool IsPublic { get; set; }

    /// <summary>Its site's outlets name it, and the site's grain sets its current.</summary>
    public bool IsManaged { get; set; }

    /// <summary><see cref="Stations.Quirks"/> as JSON, in place of those known of its model.</summary>
    public string? Quirks { get; set; }

    /// <summary>For those of its EVSEs that have no rule of their own.</summary>
    public bool IsReservable { get; set; }

    /// <summary>No reservation of it ends later, which spares nearly every start the look-up.</summary>
    public DateTimeOffset? BookedUntil { get; set; }

    /// <summary>Its local list is to hold all of the operator's tokens.</summary>
    public bool KeepsAllTokens { get; set; }

    // From its last boot
    public string? Vendor { get; private set; }

    public string? Model { get; private set; }

    public string? Serial { get; private set; }

    public string? Firmware { get; private set; }

    public string? Iccid { get; private set; }

    public string? Imsi { get; private set; }

    public string? MeterType { get; private set; }

    public string? MeterSerial { get; private set; }

    public DateTimeOffset? BootedAt { get; private set; }

    /// <summary>What its last boot was answered.</summary>
    public Registration? BootAnswer { get; private set; }

    // From its latest connection
    public string? Protocol { get; private set; }

    public string? RemoteAddress { get; private set; }

    /// <summary>The node that holds its socket. It is online only while that node lives, so a crash leaves nothing to clean up.</summary>
    public string? Node { get; private set; }

    public string? LinkId { get; private set; }

    public DateTimeOffset? ConnectedAt { get; private set; }

    public DateTimeOffset? LastSeenAt { get; private set; }

    /// <summary>The address by which it reached us, which is also where it finds files.</summary>
    public string? ServerUrl { get; private set; }

    /// <summary>Where it last said that it takes SOAP calls.</summary>
    public string? ReportedSoapUrl { get; set; }

    // Its health
    /// <summary>Its last call, while it counts as silent.</summary>
    public DateTimeOffset? SilentSince { get; set; }

    /// <summary>The heartbeat that it was found to have, where a template names one.</summary>
    public int? TemplateHeartbeatSeconds { get; set; }

    public DateTimeOffset? ProbedAt { get; set; }

    /// <summary>The first of our probes that it left unanswered, until it answers one.</summary>
    public DateTimeOffset? UnreachableSince { get; set; }

    public DateTimeOffset? ClockWarnedAt { get; set; }

    // Its latest word by the bus extension
    public bool IsInMaintenance { get; set; }

    public Buses.Coupler? Coupler { get; set; }

    public DateTimeOffset? BusStatusAt { get; set; }

    // Its latest word on moving files, in OCPP's terms
    public string? FirmwareStatus { get; set; }

    public DateTimeOffset? FirmwareStatusAt { get; set; }

    public int? FirmwareRequestId { get; set; }

    public DateTimeOffset? UploadFailedAt { get; set; }

    public List<Connector> Connectors { get; } = [];

    /// <summary>The longest token that its version of OCPP can name.</summary>
    internal int LongestToken => Speaks1x ? 20 : Speaks21 ? 255 : 36;

    internal bool Speaks1x => Protocol?.StartsWith("ocpp1", StringComparison.Ordinal) == true;

    internal bool TakesNoLimits => Protocol is "ocpp1.2" or "ocpp1.5";

    internal bool Speaks21 => Protocol == "ocpp2.1";

    internal StationLink? Link => Node is null ? null : new(Node, LinkId!);

    /// <summary>
    /// A station that was told it is accepted stays so until it boots again: refusing it in mid-session would lose its energy.
    /// </summary>
    internal Registration Standing => BootAnswer == Registration.Accepted ? Registration.Accepted : Registration;

    internal Station RequireInService() => IsRemoved ? throw ProblemException.NotFound(Kind, Id) : this;

    internal void Boot(BootReport boot, DateTimeOffset now)
    {
        (Vendor, Model, Serial, Firmware) = (Reported(boot.Vendor), Reported(boot.Model), Reported(boot.Serial), Reported(boot.Firmware));
        Iccid = Reported(boot.Iccid);
        Imsi = Reported(boot.Imsi);
        MeterType = Reported(boot.MeterType);
        MeterSerial = Reported(boot.MeterSerial);
        (BootedAt, BootAnswer) = (now, Registration);
    }

    internal void Connect(StationLink link, LinkFacts facts, DateTimeOffset now)
    {
        (Node, LinkId, ConnectedAt, LastSeenAt) = (link.Node, link.Id, now, now);
        (Protocol, RemoteAddress, ServerUrl) = (facts.Protocol, facts.RemoteAddress, Reported(facts.ServerUrl));
    }

    /// <summary>The connector, or the station as a whole, that keeps an EVSE from being used; null if none does.</summary>
    internal Connector? OutOfService(int evse) => Connectors.Where(connector => connector.Evse == 0 || connector.Evse == evse)
        .GroupBy(connector => connector.Evse)
        .Where(part => part.Any(connector => connector.Status == ConnectorStatus.Faulted)
            || part.All(connector => connector.Status == ConnectorStatus.Unavailable))
        .SelectMany(part => part).MaxBy(connector => connector.Status == ConnectorStatus.Faulted);

    /// <summary>An EVSE serves one vehicle, so none of its connectors is free while another is in use.</summary>
    internal bool IsFree(Connector connector) => connector.Status == ConnectorStatus.Available && OutOfService(connector.Evse) is null
        && Connectors.TrueForAll(other => other.Evse != connector.Evse
            || other.Status is ConnectorStatus.Available or ConnectorStatus.Unavailable or ConnectorStatus.Unknown);

    /// <summary>The connector whose status stands for an EVSE: what is wrong with it, or else what goes on there.</summary>
    internal Connector? Foremost(int evse) => OutOfService(evse) ?? Connectors.Where(connector => connector.Evse == evse)
        .MaxBy(connector => connector.Status switch
        {
            ConnectorStatus.Unknown => 0,
            ConnectorStatus.Unavailable => 1,
            ConnectorStatus.Available => 2,
            _ => 3,
        });

    internal void Disconnect() => (Node, LinkId) = (null, null);

    internal void See(DateTimeOffset now) => LastSeenAt = now;

    /// <summary>A station's own text, kept well beyond the length that OCPP allows it, but not without end.</summary>
    internal static string? Reported(string? text, int maxLength = 255) =>
        string.IsNullOrWhiteSpace(text) ? null
        : text.Length <= maxLength ? text
        : text[..(char.IsHighSurrogate(text[maxLength - 1]) ? maxLength - 1 : maxLength)];
}

/// <summary>From the weakest to the strongest. The values are the numbers of OCPP's security profiles.</summary>
public enum Security
{
    /// <summary>Whoever knows the identity is let in.</summary>
    None = 0,

    /// <summary>HTTP Basic authentication with the station's password.</summary>
    Basic = 1,

    /// <summary>The password, and only over TLS.</summary>
    Tls = 2,

    /// <summary>TLS with a client certificate that is on record for this station.</summary>
    Certificate = 3,
}

public enum Extension
{
    /// <summary>That of Barcelona's transit operator, for buses.</summary>
    Bus,
}

/// <summary>How a station's boot is answered.</summary>
public enum Registration
{
    Accepted,

    /// <summary>It can be configured, but cannot charge.</summary>
    Pending,
    Rejected,
}

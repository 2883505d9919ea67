using Trifase.Core.Stations;

namespace Trifase.Core.Reservations;

/// <param name="Station">Or else a site, of whose stations one is chosen.</param>
/// <param name="Evse">Null lets the server choose, and move it if that one fails.</param>
/// <param name="Connector">Only an EVSE that is known to have one of this type.</param>
public sealed record ReservationInput(
    string Token, DateTimeOffset From, DateTimeOffset Until, string? Station = null, int? Evse = null, string? Site = null,
    ConnectorType? Connector = null);

/// <summary>The place as it was asked for. The names of its properties are a stored format.</summary>
public sealed record WantedPlace(string? Station, int? Evse, string? Site, ConnectorType? Connector);

/// <summary>A slot that was free. With a token it can be booked as it is. The names of its properties are a stored format.</summary>
public sealed record Alternative(string Station, int Evse, DateTimeOffset From, DateTimeOffset Until);

/// <summary>What a 409 adds to its problem document.</summary>
/// <param name="Alternatives">The same time elsewhere, nearest first, and then other times.</param>
/// <param name="Existing">The id of the token's own reservation that is in the way.</param>
public sealed record ReservationRefusal(Alternative[] Alternatives, string? Existing);

/// <param name="Token">In capitals.</param>
/// <param name="Group">Its members may use it too.</param>
/// <param name="ArriveBy">After that it expires.</param>
/// <param name="Trouble">Why it is at risk, or has failed; then there may be alternatives.</param>
public sealed record ReservationView(
    string Id, ReservationStatus Status, string Station, int Evse, string? Token, string? Driver, string? Group, DateTimeOffset From,
    DateTimeOffset Until, DateTimeOffset ArriveBy, WantedPlace Wanted, string? Session, string? Trouble, Alternative[] Alternatives,
    DateTimeOffset CreatedAt, DateTimeOffset? EndedAt);

/// <param name="Open">Booked, confirmed or in use.</param>
public sealed record ReservationFilter(
    string? Station = null, int? Evse = null, string? Site = null, string? Token = null, string? Driver = null,
    ReservationStatus? Status = null, bool? Open = null);

/// <param name="Reservable">By hand. Null follows the rule if there is one, and otherwise the station.</param>
/// <param name="MinOccupancy">The rule: it can be booked while sessions have taken up at least this percentage of its time.</param>
/// <param name="MaxOccupancy">And at most this.</param>
/// <param name="Days">Over which occupancy is measured.</param>
public sealed record BookingRule(bool? Reservable = null, int? MinOccupancy = null, int? MaxOccupancy = null, int Days = 7);

/// <param name="Reservable">As things stand.</param>
/// <param name="Occupancy">In percent, over the rule's days.</param>
/// <param name="Taken">Its slots in the period, without whose they are.</param>
public sealed record EvseCalendar(int Evse, bool Reservable, double Occupancy, BookingRule Rule, IReadOnlyList<Slot> Taken);

public sealed record Slot(DateTimeOffset From, DateTimeOffset Until);

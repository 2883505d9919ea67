using Trifase.Core.Access;
using Trifase.Core.Reservations;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class ReservationRoutes
{
    private const string Tag = "Reservations";

    public static void Map(RouteGroupBuilder api)
    {
        var reservations = api.MapGroup("reservations").WithTags(Tag);
        reservations.MapGet(
            "", (Bookings bookings, Caller caller, Query<ReservationFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            bookings.ListAsync(caller, filter, period, page)).Is("listReservations",
            "Those whose slot overlaps the period, the latest first");
        reservations.MapPost("", (Bookings bookings, Caller caller, Body<ReservationInput> body) =>
            CreatedAsync(bookings.BookAsync(caller, body.Value)))
            .Is("book", "Book a slot. A 409 has 'alternatives', and 'existing' if the token has a reservation then");
        reservations.MapGet("{id}", (Bookings bookings, Caller caller, string id) => bookings.GetAsync(caller, id))
            .Is("getReservation", "Get one reservation");
        reservations.MapPatch("{id}", (Bookings bookings, Caller caller, string id, Body<ReservationInput> body) =>
            bookings.ChangeAsync(caller, id, body.AsPatchOf)).Is("changeReservation", "Change it. After a refusal it stays as it was");
        reservations.MapDelete("{id}", (Bookings bookings, Caller caller, string id) => NoContentAsync(bookings.CancelAsync(caller, id)))
            .Is("cancelReservation", "Cancel it. It stays on record");

        var station = api.MapGroup("stations/{id}").WithTags(Tag);
        station.MapGet("calendar", (EvseCalendars calendars, Caller caller, string id, Query<Period> period) =>
            calendars.OfStationAsync(caller, id, period)).Is("getCalendar", "Which EVSEs can be booked, and when they are taken");
        station.MapPut("evses/{evse:int}/booking", (EvseCalendars calendars, Caller caller, string id, int evse, Body<BookingRule> body) =>
            calendars.PutAsync(caller, id, evse, body.Value)).Is("putBookingRule",
            "Make an EVSE reservable or first-come, by hand or by its occupancy");
    }
}

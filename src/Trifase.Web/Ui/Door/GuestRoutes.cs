using System.Globalization;
using Microsoft.AspNetCore.Http.HttpResults;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Payments;
using Trifase.Core.Reports;
using Trifase.Web.Api.Routes;
using Trifase.Web.Ui.Door;

namespace Trifase.Web.Ui;

/// <summary>
/// The pages of somebody who pays by card. They are plain forms, which survive the trip to the provider and a locked phone.
/// </summary>
internal static class GuestRoutes
{
    private static readonly string[] Methods = ["GET", "POST"];

    public static void Map(RouteGroupBuilder door)
    {
        door.MapMethods("/pay/{owner}/{station}/{evse:int?}", Methods, OfferAsync);
        door.MapMethods("/payment/{secret}", Methods, PaymentAsync);
        door.MapGet("/payment/{secret}/receipt", (GuestCharging guests, Visitor visitor, string secret) =>
            OrMissingAsync(async () => (await guests.ReceiptAsync(secret, new(FileFormat.Pdf, visitor.Texts.Culture.Name))).ToResult()));
    }

    /// <summary>Where somebody who is not signed in is sent from a charger's code. Null if it takes no guests.</summary>
    public static async Task<string?> InPlaceOfAsync(HttpContext http) =>
        http.Request.RouteValues["Operator"] is string owner && http.Request.RouteValues["Id"] is string station
        && await http.RequestServices.GetRequiredService<GuestCharging>().OfferAsync(owner, station) is not null
            ? $"/pay/{Uri.EscapeDataString(owner)}/{Uri.EscapeDataString(station)}/{http.Request.RouteValues["Evse"]}".TrimEnd('/')
            : null;

    private static Task<IResult> OfferAsync(
        HttpContext http, GuestCharging guests, FailedLogins attempts, Visitor visitor, string owner, string station, int? evse) =>
            OrMissingAsync(async () =>
    {
        var offer = await guests.OfferAsync(owner, station) ?? throw ProblemException.NotFound("station", station);
        await visitor.BrandAsAsync(owner);
        IResult Page(string? error = null) =>
            new RazorComponentResult<GuestOfferPage>(new { Offer = offer, Operator = owner, Evse = evse, Error = error });

        var (address, target) = (http.Connection.RemoteIpAddress, $"checkout/{owner}");
        if (await DoorRoutes.ReadAsync(http) is not { } form || !int.TryParse(form["evse"], CultureInfo.InvariantCulture, out var chosen))
            return Page();
        if (attempts.IsOverLimit(address, target))
            return Page(visitor.Texts["Too many attempts from this address. Wait a minute."]);

        // A browser does not let our form lead to another site, so the next page goes on by itself.
        attempts.Count(address, target);
        return await DoorRoutes.TryAsync(visitor, Page, async () =>
            Results.Redirect($"{(await guests.BeginAsync(owner, station, chosen, http.Request.OwnUrl())).PagePath}?onward=true"));
    });

    private static Task<IResult> PaymentAsync(HttpContext http, GuestCharging guests, Visitor visitor, string secret) =>
        OrMissingAsync(async () =>
    {
        var page = await guests.PageAsync(secret);
        await visitor.BrandAsAsync(page.Operator);
        IResult Page(string? error = null) => new RazorComponentResult<PaymentStatusPage>(
            new { Of = page, Path = $"/payment/{secret}", GoesOn = http.Request.Query.ContainsKey("onward"), Error = error });

        return await DoorRoutes.ReadAsync(http) is null ? Page() : await DoorRoutes.TryAsync(visitor, Page, async () =>
        {
            await guests.StopAsync(secret);
            return Results.Redirect($"/payment/{secret}");
        });
    });

    private static async Task<IResult> OrMissingAsync(Func<Task<IResult>> page)
    {
        try
        {
            return await page();
        }
        catch (ProblemException problem) when (problem.Problem == Problem.NotFound)
        {
            return new RazorComponentResult<MissingPage> { StatusCode = StatusCodes.Status404NotFound };
        }
    }
}

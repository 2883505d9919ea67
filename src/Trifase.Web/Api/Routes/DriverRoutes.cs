using Trifase.Core.Access;
using Trifase.Core.Buses;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Routes;

internal static class DriverRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var tokens = api.MapGroup("tokens").WithTags("Tokens");
        tokens.MapGet("", (TokenCatalog catalog, Caller caller, Query<TokenFilter> filter, Query<PageRequest> page) =>
            catalog.ListAsync(caller, filter, page)).Is("listTokens", "List tokens by uid");
        tokens.MapPut("", (TokenLists lists, Caller caller, Body<TokenListInput> body) => lists.ReplaceAsync(caller, body.Value))
            .WithMetadata(new Microsoft.AspNetCore.Mvc.RequestSizeLimitAttribute(TokenLists.MostBytes))
            .Is("replaceTokens", "Replace all tokens, or a group's, with this list. Those that it lacks are deleted");
        tokens.MapObject<TokenCatalog, TokenInput, TokenView>("token", "Delete a token; its sessions stay");
        tokens.MapPost("{id}/block", (TokenCatalog catalog, Caller caller, string id) => catalog.BlockAsync(caller, id))
            .Is("blockToken", "Block a lost card, which its driver can do too");

        var drivers = api.MapGroup("drivers").WithTags("Drivers");
        drivers.MapGet("", (DriverCatalog catalog, Caller caller, Query<DriverFilter> filter, Query<PageRequest> page) =>
            catalog.ListAsync(caller, filter, page)).Is("listDrivers", "List drivers by id");
        drivers.MapObject<DriverCatalog, DriverInput, DriverView>(
            "driver", "Erase a driver with their tokens, vehicles and keys; their sessions stay, anonymous");

        var vehicles = api.MapGroup("vehicles").WithTags("Vehicles");
        vehicles.MapGet("", (VehicleCatalog catalog, Caller caller, Query<VehicleFilter> filter, Query<PageRequest> page) =>
            catalog.ListAsync(caller, filter, page)).Is("listVehicles", "List vehicles by id");
        vehicles.MapObject<VehicleCatalog, VehicleInput, VehicleView>("vehicle", "Delete a vehicle that has no token");

        api.MapGet("fleet", (FleetBoard fleet, Caller caller, Query<FleetFilter> filter, Query<PageRequest> page) =>
            fleet.ListAsync(caller, filter, page))
            .WithTags("Vehicles").Is("listFleet", "The fleet's vehicles with their last state of charge and their battery's state, by id");

        var groups = api.MapGroup("groups").WithTags("Groups");
        groups.MapGet("", (GroupCatalog catalog, Caller caller, Query<SearchFilter> filter, Query<PageRequest> page) =>
            catalog.ListAsync(caller, filter.Value.Search, page)).Is("listGroups", "List families and fleets by id");
        groups.MapObject<GroupCatalog, GroupInput, GroupView>("group", "Delete a group that has no members");
    }
}

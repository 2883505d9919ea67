using Trifase.Core.Access;
using Trifase.Core.Cluster;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class AccessRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var operators = api.MapGroup("operators").WithTags("Operators");
        operators.MapGet("", (Operators catalog, Caller caller, Query<PageRequest> page) => catalog.ListAsync(caller, page))
            .Is("listOperators", "List the operators that this key can act on");
        operators.MapPost("", (Operators catalog, Caller caller, Body<NewOperator> body) =>
            CreatedAsync(catalog.CreateAsync(caller, body.Value)))
            .Is("createOperator", "Create an operator and its first key");
        operators.MapObject<Operators, OperatorInput, OperatorView>(
            "operator", "Delete an operator without stations or sessions", putCreates: false);

        api.MapGet("nodes", (NodeList nodes, Caller caller, Query<PageRequest> page) => nodes.ListAsync(caller, page))
            .WithTags("Operators").Is("listNodes", "List the nodes of the cluster");

        var accounts = api.MapGroup("accounts").WithTags("Accounts");
        accounts.MapGet("", (Accounts catalog, Caller caller, Query<SearchFilter> filter, Query<PageRequest> page) =>
            catalog.ListAsync(caller, filter.Value.Search, page))
            .Is("listAccounts", "List the console's accounts; search is by e-mail address");
        accounts.MapPost("", (Accounts catalog, Caller caller, Body<AccountInput> body) =>
            CreatedAsync(catalog.InviteAsync(caller, body.Value)))
            .Is("inviteAccount", "Create an account, and get the link at which its password is chosen");
        accounts.MapObject<Accounts, AccountInput, AccountView>("account", "Delete an account", putCreates: false);
        accounts.MapPost("{id}/reset", (Accounts catalog, Caller caller, string id, Body<AccountReset> body) =>
            catalog.ResetAsync(caller, id, body.Value.DropSecondFactor))
            .Is("resetAccount", "Get a new link at which its password is chosen");

        var access = api.MapGroup("").WithTags("Access");
        access.MapGet("me", (Caller caller) =>
            new Identity(caller.Id, caller.Name, caller.Role, caller.OperatorId, caller.Operators, caller.Sites, caller.DriverId))
            .Is("getMe", "Who this key is, and which operator it is acting on");
        access.MapGet("keys", (ApiKeys keys, Caller caller, Query<PageRequest> page) => keys.ListAsync(caller, page))
            .Is("listKeys", "List API keys");
        access.MapPost("keys", (ApiKeys keys, Caller caller, Body<NewApiKey> body) => CreatedAsync(keys.CreateAsync(caller, body.Value)))
            .Is("createKey", "Create an API key, which is shown this once");
        access.MapDelete("keys/{id}", (ApiKeys keys, Caller caller, string id) => NoContentAsync(keys.RevokeAsync(caller, id)))
            .Is("revokeKey", "Revoke an API key at once");
        access.MapGet("audit", (AuditLog log, Caller caller, Query<AuditFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            log.ListAsync(caller, filter, period, page)).Is("listAudit", "Every change and command, newest first");
        access.MapPost("audit/{id}/undo", (Undo undo, Caller caller, string id) => NoContentAsync(undo.UndoAsync(caller, id)))
            .Is("undo", "Take a change of settings back");
    }
}

internal sealed record Identity(string Id, string Name, Role Role, string Operator, string[]? Operators, string[]? Sites, string? Driver);

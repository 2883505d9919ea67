using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Fleet;
using Trifase.Core.Monitoring;
using Trifase.Core.Roaming;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

/// <summary>Takes a change of settings back, as a new change with the same checks. What was changed since stays.</summary>
public sealed class Undo(Database database, IServiceProvider services)
{
    private static readonly Dictionary<string, Func<IServiceProvider, Caller, AuditEntry, Task>> Kinds = new()
    {
        [Station.Kind] = RevertAsync<StationCatalog, StationInput, StationView>,
        [Site.Kind] = RevertAsync<SiteCatalog, SiteInput, SiteView>,
        [GridLimit.Kind] = RevertAsync<GridLimitCatalog, GridLimitInput, GridLimitView>,
        [TokenCatalog.Kind] = RevertAsync<TokenCatalog, TokenInput, TokenView>,
        [DriverCatalog.Kind] = RevertAsync<DriverCatalog, DriverInput, DriverView>,
        [VehicleCatalog.Kind] = RevertAsync<VehicleCatalog, VehicleInput, VehicleView>,
        [GroupCatalog.Kind] = RevertAsync<GroupCatalog, GroupInput, GroupView>,
        [Operators.Kind] = RevertAsync<Operators, OperatorInput, OperatorView>,
        [Account.Kind] = RevertAsync<Accounts, AccountInput, AccountView>,
        [NetworkSettingsCatalog.Kind] = RevertAsync<NetworkSettingsCatalog, NetworkSettings, NetworkSettings>,
        [BillingSettingsCatalog.Kind] = RevertAsync<BillingSettingsCatalog, BillingSettings, BillingSettings>,
        [RoamingSettingsCatalog.Kind] = RevertAsync<RoamingSettingsCatalog, RoamingSettings, RoamingSettings>,
        [StoredTariff.Kind] = RevertAsync<TariffCatalog, Tariff, Tariff>,
        [Meter.Kind] = RevertAsync<MeterCatalog, MeterInput, MeterView>,
        [StationGroup.Kind] = RevertAsync<StationGroupCatalog, StationGroupInput, StationGroupView>,
        [QuirkSet.Kind] = RevertAsync<QuirkCatalog, QuirkSetInput, QuirkSetView>,
        [LocalList.Kind] = RevertAsync<LocalListCatalog, LocalListInput, LocalListView>,
        [Template.Kind] = RevertAsync<TemplateCatalog, TemplateInput, TemplateView>,
        [EventDefinition.Kind] = RevertAsync<EventDefinitions, EventDefinitionInput, EventDefinitionView>,
        [Rule.Kind] = RevertAsync<RuleCatalog, RuleInput, RuleView>,
        [MaintenanceWindow.Kind] = RevertAsync<MaintenanceCatalog, MaintenanceInput, MaintenanceView>,
    };

    public async Task UndoAsync(Caller caller, string id)
    {
        AuditEntry? entry;
        await using (var db = database.Open(caller, Permission.Manage))
        {
            var key = long.TryParse(id, CultureInfo.InvariantCulture, out var number) ? number : -1;
            entry = await db.WithServerRowsFor<AuditEntry>(caller).FirstOrDefaultAsync(row => row.Key == key);
        }

        if (!IsPossible(entry ?? throw ProblemException.NotFound("audit entry", id)))
            throw ProblemException.Conflict("Only a change of settings can be undone.");
        await Kinds[entry.ObjectType](services, caller, entry);
    }

    /// <summary>A deleted station has lost its password, and an account or operator more than that.</summary>
    internal static bool IsPossible(AuditEntry entry) =>
        Kinds.ContainsKey(entry.ObjectType) && entry.Before is not null && entry.Verb switch
        {
            "update" => ChangedFields(entry).Any(),
            "delete" => entry.ObjectType is not (Station.Kind or Account.Kind or Operators.Kind),
            _ => false,
        };

    private static JsonObject Parse(string? json) => JsonNode.Parse(json ?? "{}")!.AsObject();

    private static IEnumerable<string> ChangedFields(AuditEntry entry)
    {
        var (before, after) = (Parse(entry.Before), Parse(entry.After));
        return before.Concat(after).Select(field => field.Key).Distinct()
            .Where(field => field is not ("password" or "last_updated") && !JsonNode.DeepEquals(before[field], after[field]));
    }

    private static Task<Saved<TView>> RevertAsync<TCatalog, TInput, TView>(IServiceProvider services, Caller caller, AuditEntry entry)
        where TCatalog : ICatalog<TInput, TView>
        where TView : class => services.GetRequiredService<TCatalog>().PutAsync(caller, entry.ObjectId, present =>
        {
            var (before, after) = (Parse(entry.Before), Parse(entry.After));
            var now = JsonSerializer.SerializeToNode(present, Documents.Options)?.AsObject() ?? [];
            if (present is null != entry.After is null || ChangedFields(entry).Any(field => !JsonNode.DeepEquals(now[field], after[field])))
                throw ProblemException.Conflict("It has been changed again since. Undo the later change first.");

            foreach (var field in ChangedFields(entry))
                now[field] = before[field]?.DeepClone();
            return InputReader.Read<TInput>(now.Where(field => InputReader.FindField(typeof(TInput), field.Key) is not null));
        });
}

using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Core.Roaming;

/// <summary>Roaming partners. The first secret is the token with which we call one.</summary>
public sealed class PartnerCatalog(ConnectionServices services, IPartnerHandshake handshake)
    : ConnectionCatalog<PartnerInput, PartnerView>(services, ConnectionKind.Partner, Kind)
{
    internal const string Kind = "partner";

    /// <summary>The title of a delivery that fetches a partner's tokens.</summary>
    internal const string TokenPull = "GET tokens";

    /// <summary>Begins its registration anew. Its present tokens stop working.</summary>
    /// <param name="ownUrl">By which this request has reached us. It counts where the server has no public address set.</param>
    public Task<PartnerView> InviteAsync(Caller caller, string id, Uri ownUrl) =>
        Services.Database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var (row, token) = (change.Db.Attach(await RequireAsync(change.Db, id)).Entity, ApiKeys.NewSecret());
            (row.TokenHash, row.NextTokenHash, row.SealedSecrets) = (ApiKey.HashOf(token), null, null);
            row.State = Documents.ToStored(new PartnerState(Services.Options.PublicUrl ?? ownUrl));
            change.Record(Kind, id, null, null, "invite");
            Services.Policies.ForgetAfter(change);
            return ToView(row) with { Token = token };
        });

    /// <inheritdoc cref="IPartnerHandshake.RegisterAsync"/>
    public async Task<PartnerView> RegisterAsync(Caller caller, string id, PartnerInvitation? invitation, Uri ownUrl)
    {
        if (!(await GetAsync(caller, id)).Registered && invitation is null)
            throw ProblemException.Conflict("The partner is not registered.");
        if (invitation is not null && !IsToken(invitation.Token.Trim()))
            throw ProblemException.Invalid("token must have 1 to 64 printable characters, without spaces.");

        invitation = invitation is null ? null : new(Address(invitation.VersionsUrl, "versionsUrl"), invitation.Token.Trim());
        await handshake.RegisterAsync(caller, id, invitation, Services.Options.PublicUrl ?? ownUrl);
        return await GetAsync(caller, id);
    }

    public Task<DeliveryView> PullTokensAsync(Caller caller, string id) =>
        Services.Database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var row = await RequireAsync(change.Db, id);
        var pull = ToView(row).Registered ? change.Db.Add(PullOf(row, change.Now))
            .Entity : throw ProblemException.Conflict("The partner is not registered.");
        change.Record(Kind, id, null, null, "pullTokens");
        await change.Db.SaveChangesAsync();
        return DeliveryView.Of(pull);
    });

    public override async Task DeleteAsync(Caller caller, string id)
    {
        await using (var db = Services.Database.Open(caller, Permission.Manage))
            await RequireBilledAsync(db, id);
        await handshake.SayGoodbyeAsync(caller, id);
        await base.DeleteAsync(caller, id);
    }

    internal static bool IsToken(string token) => token.Length is > 0 and <= 64 && token.All(one => one is >= '!' and <= '~');

    internal static Delivery PullOf(Connection partner, DateTimeOffset now) => Delivery.Of(partner, "tokens", TokenPull, "{}", now);

    private protected override Task<(PartnerInput, ConnectionSecrets)> CheckAsync(
        Change change, Connection row, PartnerInput input, ConnectionSecrets kept) => Task.FromResult((input, kept));

    private protected override PartnerView ToView(Connection row)
    {
        var state = PartnerState.Of(row);
        return SettingsOf(row) with
        {
            Registered = state.VersionsUrl is not null,
            VersionsUrl = (Services.Options.PublicUrl ?? state.OwnUrl) is { } own ? $"{own}{PartnerState.VersionsPath}" : null,
            Roles = state.Roles ?? [],
            TokensPulledAt = state.TokensPulledAt,
        };
    }

    // A later partner of the same id must inherit nothing.
    private protected override async Task BeforeDeleteAsync(Change change, Connection row)
    {
        var db = change.Db;
        await RequireBilledAsync(db, row.Id);
        await Book.RetireAsync(db, Holder.OfPartner(row.Id));
        var tokens = db.Set<RoamingToken>().Where(token => token.PartnerId == row.Id);
        await Withdrawal.OfIdsAsync(db, tokens.Select(token => token.TokenId), change.Now);
        await Withdrawal.OfIdsAsync(
            db, db.Set<RoamingPass>().Where(pass => pass.PartnerId == row.Id).Select(pass => pass.TokenId), change.Now);
        await tokens.ExecuteDeleteAsync();
        await db.Set<RoamingPass>().Where(pass => pass.PartnerId == row.Id).ExecuteDeleteAsync();
        await db.Set<RoamingDocument>().Where(document => document.PartnerId == row.Id).ExecuteDeleteAsync();
    }

    private static async Task RequireBilledAsync(TrifaseDb db, string id)
    {
        if (await db.Sessions.AnyAsync(session => session.PartnerId == id && session.BillingFacts != session.BilledFacts))
            throw ProblemException.Conflict("A session of theirs is not billed yet. End or review it first.");
        var account = $"{Holder.OfPartner(id)}";
        if (await db.Set<BookAccount>().AnyAsync(row => row.Name == account && row.Balance != 0))
            throw ProblemException.Conflict("It still has a balance. Book its payment first, or only disable it.");
    }
}

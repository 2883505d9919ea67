using Microsoft.Extensions.DependencyInjection;
using Trifase.Core.Callbacks;
using Trifase.Core.Chores;
using Trifase.Core.Drivers;
using Trifase.Core.Ledger;
using Trifase.Core.Outbox;
using Trifase.Core.Payments;
using Trifase.Core.Roaming;
using Trifase.Integrations.Chains;
using Trifase.Integrations.Mail;
using Trifase.Integrations.Mqtt;
using Trifase.Integrations.Ocpi;
using Trifase.Integrations.Payments;
using Trifase.Integrations.Webhooks;

namespace Trifase.Integrations;

public static class IntegrationServices
{
    /// <summary>Call after the core's services.</summary>
    /// <param name="mail">Null if the server sends none.</param>
    public static IServiceCollection AddTrifaseIntegrations(this IServiceCollection services, MailServer? mail)
    {
        if (mail is not null)
            services.AddSingleton(mail).AddSingleton<ICourier, MailCourier>();
        return services
            .AddSingleton<Breaker>()
            .AddSingleton<ICourier, WebhookCourier>()

            // In the order in which they are asked. A card goes round the partners only if nobody else knows it.
            .AddSingleton<ITokenSource, PartnersTokens>()
            .AddSingleton<ITokenSource, DelegatedAuthority>()
            .AddSingleton<ITokenSource, StrangersTokens>()

            .AddSingleton<OcpiClient>()
            .AddSingleton<PartnerHandshake>()
            .AddSingleton<IPartnerHandshake>(all => all.GetRequiredService<PartnerHandshake>())
            .AddSingleton<RealTimeAuthorization>()
            .AddSingleton<TokenStore>()
            .AddSingleton<DocumentPages>()
            .AddSingleton<CommandDesk>()
            .AddSingleton<SessionCommands>()
            .AddSingleton<ReservationCommands>()
            .AddSingleton<IChore, Publisher>()
            .AddSingleton<ICourier, PartnerCourier>()

            .AddSingleton<BrokerCommands>()
            .AddSingleton<BrokerKeeper>()
            .AddSingleton<IChore>(all => all.GetRequiredService<BrokerKeeper>())
            .AddSingleton<ICourier>(all => all.GetRequiredService<BrokerKeeper>())

            .AddSingleton<IPaymentProvider, StripeProvider>()
            .AddSingleton<IPaymentProvider, MercadoPagoProvider>()
            .AddSingleton<IChain>(all => new EvmChain(all.GetRequiredService<CallbackClient>().Http))
            .AddSingleton<IChore, AnchorKeeper>();
    }
}

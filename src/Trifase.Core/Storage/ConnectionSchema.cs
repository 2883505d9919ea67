using Microsoft.EntityFrameworkCore;
using Trifase.Core.Connections;
using Trifase.Core.Ledger;
using Trifase.Core.Monitoring;
using Trifase.Core.Outbox;
using Trifase.Core.Payments;
using Trifase.Core.Roaming;
using static Trifase.Core.Storage.Schema;

namespace Trifase.Core.Storage;

/// <summary>The part of <see cref="Schema"/> for other systems.</summary>
internal static class ConnectionSchema
{
    public static void Define(ModelBuilder model)
    {
        var connections = model.Entity<Connection>().ToTable("connections");
        connections.HasKey(row => new { row.OperatorId, row.Kind, row.Id });
        connections.HasIndex(row => row.TokenHash);
        connections.HasIndex(row => row.NextTokenHash);
        DefineOutbox(model);
        DefineRoaming(model);

        var payments = Log<Payment>(model).ToTable("payments");
        payments.HasIndex(row => row.Id).IsUnique();
        payments.HasIndex(row => row.Secret);
        payments.HasIndex(row => new { row.OperatorId, row.At, row.Key });
        PartialIndex(payments, "token", "token IS NOT NULL", "OperatorId", "Token");
        PartialIndex(payments, "due", "due_at IS NOT NULL", "DueAt");

        Log<Anchor>(model).ToTable("anchors").HasIndex(row => new { row.OperatorId, row.Network, row.Account, row.Size });
    }

    private static void DefineOutbox(ModelBuilder model)
    {
        model.Entity<Journal>().ToTable("journals").HasKey(row => row.OperatorId);
        PartialIndex(model.Entity<StationEvent>(), "for_relay", "awaits_relay", "OperatorId", "Key");

        var news = Log<News>(model).ToTable("news");
        PartialIndex(news, "fresh", "number IS NULL", "OperatorId", "Key");
        PartialIndex(news, "number", "number IS NOT NULL", "OperatorId", "Number").IsUnique();
        PartialIndex(news, "age", "number IS NOT NULL", "OperatorId", "At");

        var deliveries = Log<Delivery>(model).ToTable("deliveries");
        deliveries.HasIndex(row => new { row.OperatorId, row.At, row.Key });
        deliveries.HasIndex(row => new { row.OperatorId, row.Channel, row.ConnectionId, row.At, row.Key });
        PartialIndex(deliveries, "due", "due_at IS NOT NULL", "DueAt", "OperatorId", "Channel", "ConnectionId");
        PartialIndex(deliveries, "lane", "due_at IS NOT NULL", "OperatorId", "Channel", "ConnectionId", "Key", "DueAt");
        PartialIndex(deliveries, "subject", "due_at IS NOT NULL", "OperatorId", "Channel", "ConnectionId", "Subject", "Key");
        PartialIndex(deliveries, "undelivered", "delivered_at IS NULL", "OperatorId", "Channel", "ConnectionId", "At", "Key");
    }

    private static void DefineRoaming(ModelBuilder model)
    {
        var tokens = model.Entity<RoamingToken>().ToTable("roaming_tokens");
        tokens.HasKey(row => new { row.OperatorId, row.PartnerId, row.Id });
        tokens.HasIndex(row => new { row.OperatorId, row.TokenId });

        var passes = Log<RoamingPass>(model).ToTable("roaming_passes");
        passes.HasIndex(row => new { row.OperatorId, row.TokenId });
        PartialIndex(passes, "reservation", "reservation_key IS NOT NULL", "ReservationKey");

        var documents = Log<RoamingDocument>(model).ToTable("roaming_documents");
        documents.HasIndex(row => new { row.OperatorId, row.Module, row.PartnerId, row.Id }).IsUnique();
        documents.HasIndex(row => new { row.OperatorId, row.Module, row.PartnerId, row.UpdatedAt });
    }
}

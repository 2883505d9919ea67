using System.Text.Json;
using System.Text.Json.Serialization;
using Trifase.Core.Storage;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Sites;

/// <summary>A place with stations, and the supply that they share. Tokens, groups and keys can be limited to sites.</summary>
public sealed class Site : NamedRow
{
    internal const string Kind = "site";

    private static readonly JsonSerializerOptions Stored =
        new(Documents.Options) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    /// <summary>As in the document, for lists.</summary>
    public string? Name { get; private set; }

    /// <summary>As in the document, for events.</summary>
    public string? Camera { get; private set; }

    /// <summary>As in the document, for billing, and so are the next three.</summary>
    public string? TariffId { get; private set; }

    public string? TimeZone { get; private set; }

    public string? PriceSeriesId { get; private set; }

    public decimal? HostShare { get; private set; }

    /// <summary>A <see cref="SiteInput"/> as JSON.</summary>
    public string Document { get; private set; } = "{}";

    internal SiteView ToView() => JsonSerializer.Deserialize<SiteView>(Document, Stored)! with { Id = Id };

    internal void Describe(SiteInput input)
    {
        (Name, Camera, Document) = (input.Name, input.Camera, JsonSerializer.Serialize(input, Stored));
        (TariffId, TimeZone, PriceSeriesId, HostShare) = (input.Tariff, input.TimeZone, input.PriceSeries, (decimal?)input.HostShare);
        MakeFindableBy(input.Name, input.Address);
    }
}

public record SiteInput : SiteDocument
{
    public string? Address { get; init; }

    public string? City { get; init; }

    public string? PostalCode { get; init; }

    /// <summary>The page of its camera, to which its events link. <c>{time}</c> in it stands for the event's time, in UTC.</summary>
    public string? Camera { get; init; }

    /// <summary>The one that its sessions pay.</summary>
    public string? Tariff { get; init; }

    /// <summary>What the site pays for energy, in place of its prices wherever the series has one.</summary>
    public string? PriceSeries { get; init; }

    /// <summary>The per cent of its sales without VAT that its host is credited.</summary>
    public double? HostShare { get; init; }
}

public sealed record SiteView(string Id) : SiteInput;

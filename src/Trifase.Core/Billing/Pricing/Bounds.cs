namespace Trifase.Core.Billing;

/// <summary>A tariff's minimum and maximum, which hold the total with VAT and the one without it each by itself.</summary>
internal static class Bounds
{
    /// <summary>The line that brings the total within them, if one is needed.</summary>
    public static IEnumerable<CostLine> Adjust(Tariff tariff, List<CostLine> lines, bool hasMinimum)
    {
        var (net, gross, least, most) =
            (lines.Sum(line => line.ExclVat), lines.Sum(line => line.InclVat), hasMinimum ? tariff.MinPrice : null, tariff.MaxPrice);
        static decimal Clamp(decimal amount, decimal? lower, decimal? upper) =>
            amount > upper ? upper.Value : amount < lower ? lower.Value : amount;

        // A bound that names no amount with VAT bears the VAT of the rest.
        var rates = tariff.Components().Select(part => 1 + (part.Vat ?? 0) / 100).ToList();
        var withVat = net > 0 ? Math.Clamp(gross / net, rates.Min(), rates.Max()) : rates[0];
        var moreNet = Clamp(net, least?.ExclVat, most?.ExclVat) - net;
        var moreGross = Clamp(gross, least?.InclVat ?? least?.ExclVat * withVat, most?.InclVat ?? most?.ExclVat * withVat) - gross;
        return moreNet == 0 && moreGross == 0
            ? []
            : [new(moreNet > 0 || (moreNet == 0 && moreGross > 0) ? CostKind.Minimum : CostKind.Maximum, 1, moreNet, null, moreNet,
                moreGross)];
    }
}

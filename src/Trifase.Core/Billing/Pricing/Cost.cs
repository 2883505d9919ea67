namespace Trifase.Core.Billing;

public sealed record Cost(string Currency, decimal ExclVat, decimal InclVat)
{
    /// <summary>To the currency's smallest coin.</summary>
    public Cost Rounded() =>
        new(Currency, Currencies.Round(ExclVat, Currencies.DecimalsOf(Currency)),
            Currencies.Round(InclVat, Currencies.DecimalsOf(Currency)));

    internal Cost Negated() => new(Currency, Currencies.Trimmed(-ExclVat), Currencies.Trimmed(-InclVat));
}

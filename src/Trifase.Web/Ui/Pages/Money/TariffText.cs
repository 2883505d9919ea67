using System.Text.Json;
using Trifase.Core;
using Trifase.Core.Billing;

namespace Trifase.Web.Ui.Pages.Money;

/// <summary>A tariff as somebody pastes or edits it.</summary>
public sealed record TariffText(string Json)
{
    private static readonly JsonSerializerOptions Indented = new(Documents.Options) { WriteIndented = true };

    public static TariffText Of(Tariff tariff) => new(JsonSerializer.Serialize(tariff, Indented));

    public Tariff Read() => InputReader.Read<Tariff>(InputReader.Parse(Json, "json", isHandwritten: true));
}

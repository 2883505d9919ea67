using Trifase.Core.Billing;
using Trifase.Core.Stations;

namespace Trifase.Cli.Demo;

/// <summary>What the demo sells by. Its prices are made up.</summary>
internal static class DemoTariffs
{
    public const string Bands = "three-bands", Fast = "fast";
    public const string Currency = "UYU";

    private const decimal Vat = 22;

    public static Dictionary<string, Tariff> All { get; } = new()
    {
        [Bands] = new BandTariff(Currency, 6.5m, Vat, [new("00:00", "07:00", 3)], [new("18:00", "22:00", 14)], PeakOnWeekdays: true)
            .ToTariff(),
        [Fast] = new BandTariff(Currency, 11.5m, Vat, StartFee: 50, ParkingPerHour: 120).ToTariff(),
    };

    public static string Of(ConnectorType? connector) => connector == ConnectorType.Ccs2 ? Fast : Bands;
}

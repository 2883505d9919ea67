using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using NodaTime;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Tables;
using static System.FormattableString;

namespace Trifase.Cli.Billing;

internal static class PriceCommand
{
    private static readonly Option<string> TariffFlag = new("--tariff") { Description = "An OCPI 2.2.1 tariff.", Required = true };
    private static readonly Option<string> CdrFlag = new("--cdr") { Description = "An OCPI 2.2.1 CDR or session.", Required = true };
    private static readonly Option<string> ZoneFlag = new("--time-zone") { Description = "The location's IANA zone.", Required = true };
    private static readonly Option<bool> JsonFlag = new("--json") { Description = "Print the result as JSON." };

    private static readonly JsonSerializerOptions Output =
        new(Documents.Options) { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower, WriteIndented = true };

    private static readonly (string Name, CostKind[] Kinds)[] Parts =
    [
        ("total_fixed_cost", [CostKind.Flat]), ("total_energy_cost", [CostKind.Energy]), ("total_time_cost", [CostKind.Time]),
        ("total_parking_cost", [CostKind.Parking]),
        ("total_reservation_cost", [CostKind.ReservationTime, CostKind.ReservationFlat, CostKind.ReservationExpired]),
        ("total_adjustment", [CostKind.Minimum, CostKind.Maximum]),
    ];

    public static Command Create()
    {
        var command = new Command("price", "Price a session by a tariff.") { TariffFlag, CdrFlag, ZoneFlag, JsonFlag };
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var zone = DateTimeZoneProviders.Tzdb.GetZoneOrNull(parsed.GetRequiredValue(ZoneFlag))
            ?? throw ProblemException.Invalid("--time-zone must be an IANA zone, such as America/Montevideo or Europe/Madrid.");
        var tariff = Read(parsed.GetRequiredValue(TariffFlag), document => InputReader.Read<Tariff>(document).Checked());
        if (tariff.Components().Any(part => part.PriceSeries is not null))
            throw ProblemException.Invalid("The tariff follows a price_series, which only its server knows.");
        var needsEnergy = tariff.Components().Any(part => part is { Type: TariffDimension.Energy, Price: not 0 });
        var bill = Pricer.Price(tariff, zone, Read(parsed.GetRequiredValue(CdrFlag), cdr => OcpiPeriods.Read(cdr, needsEnergy)));
        Console.WriteLine(parsed.GetValue(JsonFlag) ? AsJson(bill) : AsText(bill));
        return ExitStatus.Success;
    }

    /// <summary>The document may still be in the envelope of an OCPI response.</summary>
    private static T Read<T>(string path, Func<JsonObject, T> read) => UserFile.Read(path, bytes =>
    {
        var document = InputReader.Parse(TextFile.Decode(bytes, null, _ => { }), "It", isHandwritten: true);
        return read(document["data"] as JsonObject ?? document);
    });

    private static string AsJson(Bill bill)
    {
        static JsonObject Sum(IEnumerable<CostLine> lines) =>
            new() { ["excl_vat"] = lines.Sum(line => line.ExclVat), ["incl_vat"] = lines.Sum(line => line.InclVat) };
        var result = new JsonObject { ["currency"] = bill.Currency, ["total_cost"] = Sum(bill.Lines) };
        foreach (var (name, kinds) in Parts)
            result[name] = Sum(bill.Lines.Where(line => kinds.Contains(line.Kind)));
        result["lines"] = JsonSerializer.SerializeToNode(bill.Lines, Output);
        return result.ToJsonString(Output);
    }

    private static string AsText(Bill bill) => string.Join('\n', (string[])
    [
        $"{bill.Currency,-20}{"Quantity",14}{"Price",12}{"Without VAT",14}{"With VAT",14}",
        .. bill.Lines.Select(line =>
            Invariant(
                $"{line.Kind,-20}{line.Quantity,10:0.####} {line.Unit,-3}{line.UnitPrice,12:0.00####}{line.ExclVat,14:F4}{line.InclVat,14:F4}")),
        Invariant($"{"Total",-46}{bill.Total.ExclVat,14:F4}{bill.Total.InclVat,14:F4}"),
    ]);
}

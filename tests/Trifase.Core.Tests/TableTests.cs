using System.Globalization;
using System.Text;
using MiniExcelLibs;
using NodaTime;
using Trifase.Core.Tables;

namespace Trifase.Core.Tests;

public class TableTests
{
    private static readonly Column Name = new("name", "nombre"), When = new("when"), Energy = new("energy_kwh", "energy");
    private static readonly Quantity Kwh = new(new Dictionary<string, double> { ["kWh"] = 1, ["Wh"] = 0.001 }, UsuallyBelow: 1000);
    private static readonly DateTimeZone Madrid = DateTimeZoneProviders.Tzdb["Europe/Madrid"];

    [Theory]
    [InlineData("name,energy_kwh\nPeñarol,1.5")]
    [InlineData("sep=;\r\nNombre;Energy (kWh)\r\n Peñarol ;1,5\r\n;\r\n")]
    [InlineData("Sessions, March\nExported by: us\n\nNAME\tother\tEnergy Kwh\t\rPeñarol\tx\t1.5\t")]
    [InlineData("```csv\n\"name\", \"energy\"\n\"Pen\u0303arol\", \"1,5\"\n```")]
    [InlineData("name|energy\n|Wh\nPeñarol|1.500,0")]
    [InlineData("name;energyWh\nname;energyWh\nPeñarol;1 500")]
    public void A_table_is_found_however_it_was_laid_out(string text)
    {
        var table = Read(text);

        Assert.Equal("Peñarol", table[Assert.Single(table.Rows), Name].Text);
        Assert.Equal([1.5], table.Numbers(Energy, Kwh));
    }

    [Theory]
    [InlineData(65001, true, null, "Peñarol")]
    [InlineData(1200, true, null, "Peñarol")]
    [InlineData(1201, false, null, "Peñarol")]
    [InlineData(1252, false, null, "Peñarol €")]
    [InlineData(1251, false, "cp1251", "Рига")]
    public void Text_is_decoded(int codePage, bool isMarked, string? named, string name)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);

        var table = new Table(
            [.. isMarked ? encoding.GetPreamble() : [], .. encoding.GetBytes($"name\n{name}")], [Name], new() { Encoding = named });

        Assert.Equal(name, table[table.Rows[0], Name].Text);
        Assert.Equal(codePage == 1252 ? 1 : 0, table.Notes.Count);
    }

    [Theory]
    [InlineData("2026-03-31T18:05:00+02:00")]
    [InlineData("2026-03-31 16:05:00.000Z")]
    [InlineData("2026-03-31 13:05 -0300")]
    [InlineData("2026/3/31 18:05")]
    [InlineData("31.03.26 18.05")]
    [InlineData("31-03-2026, 18:05:00")]
    [InlineData("3/31/2026 6:05 PM")]
    [InlineData("31/3/2026 6:05:00 p. m.")]
    [InlineData("Tue, 31 Mar 2026 16:05:00 GMT")]
    [InlineData("March 31, 2026 at 6:05 pm")]
    [InlineData("martes, 31 de marzo de 2026 18:05")]
    [InlineData("20260331T180500")]
    [InlineData("46112,7534722")]
    [InlineData("1774973100")]
    [InlineData("1774973100000")]
    public void A_time_is_read_in_any_usual_form(string text) =>
        Assert.Equal(
            new DateTimeOffset(2026, 3, 31, 16, 5, 0, TimeSpan.Zero),
            Read($"name;when\na;{text}").Times(Madrid, new TimeSource(When))[0][0]);

    [Fact]
    public void One_row_settles_the_order_of_day_and_month_for_all_and_a_clock_change_is_noted()
    {
        var table = Read("name;when\na;02/03/2026 12:00\nb;NA\nc;10/25/2026 02:30");

        var times = table.Times(Madrid, new TimeSource(When))[0].Select(at => at?.ToString("MM-dd HH:mm", CultureInfo.InvariantCulture));

        Assert.Equal(["02-03 11:00", null, "10-25 00:30"], times);
        Assert.StartsWith("Row 4: a time falls into a clock change", Assert.Single(table.Notes));
    }

    [Theory]
    [InlineData("44.069;2.908", 44.069)]
    [InlineData("44,069;2,908", 44.069)]
    [InlineData("1,234;1,234.5", 1234)]
    [InlineData("2.2e1;NA", 22)]
    [InlineData("２２;-", 22)]
    [InlineData("1500 Wh;2kWh", 1.5)]
    public void The_decimal_mark_is_told_from_the_whole_column(string values, double first) =>
        Assert.Equal(
            first,
            Read($"name\tenergy\n{string.Join('\n', values.Split(';').Select(value => $"a\t{value}"))}").Numbers(Energy, Kwh)[0]);

    [Theory]
    [InlineData("", "It is empty")]
    [InlineData("name,energy\na,1,5", "Row 2 has 3 values for 2 columns")]
    [InlineData("name,energy\n\"a,1\nb,2", "Row 2 opens a quote")]
    [InlineData("name,energy,Energy\na,1,2", "two columns 'energy'")]
    [InlineData("name;energy\na;1\n\nb;about 2", "Row 4, column 'energy': 'about 2' is not a number")]
    [InlineData("name;energy\na;1.5\nb;2,5", "Row 3, column 'energy': '2,5' has another decimal mark")]
    [InlineData("name;energy [Wh]\na;1.500", "Row 2, column 'energy [Wh]': '1.500' may have a decimal mark or a mark for thousands")]
    [InlineData("name;when\na;01/02/2026 10:00", "Row 2, column 'when': '01/02/2026 10:00' may have the day or the month first")]
    [InlineData(
        "name;when\na;13/02/2026 10:00\nb;02/14/2026 10:00",
        "Row 3, column 'when': '02/14/2026 10:00' is no date with the day first")]
    [InlineData("name;when\na;2026-02-30 10:00", "is no possible date")]
    [InlineData("name;when\na;2026-02-03", "has no time of day")]
    [InlineData("name;when\na;2026-02-03 10:00 CST", "is not a date with a time")]
    [InlineData("PK\u0003\u0004 and no more", "The workbook is damaged")]
    public void What_could_be_misread_is_an_error_that_names_the_row(string text, string error) =>
        Assert.Contains(error, Assert.Throws<ProblemException>(() =>
        {
            var table = Read(text);
            return (table.Numbers(Energy, Kwh), table.Times(Madrid, new TimeSource(When)));
        }).Message);

    [Fact]
    public void A_workbook_is_read_from_the_sheet_that_fits_with_its_own_dates_and_numbers()
    {
        using var workbook = new MemoryStream();
        workbook.SaveAs(new Dictionary<string, object>
        {
            ["Notes"] = new[] { new { Text = "Read me" } },
            ["Data"] = new[] { new { Name = "Peñarol", When = new DateTime(2026, 2, 3, 10, 5, 0), Energy = 1.234 } },
        });

        var table = new Table(workbook.ToArray(), [Name, When, Energy]);

        Assert.Equal([1.234], table.Numbers(Energy, Kwh));
        Assert.Equal(new DateTimeOffset(2026, 2, 3, 9, 5, 0, TimeSpan.Zero), table.Times(Madrid, new TimeSource(When))[0][0]);
    }

    private static Table Read(string text) => new(Encoding.UTF8.GetBytes(text), [Name, When, Energy]);
}

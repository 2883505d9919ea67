using System.Globalization;

namespace Trifase.Core.Tables;

public static class CsvText
{
    /// <summary>A user's text as one field, which no spreadsheet takes for a formula.</summary>
    public static string Field(string text)
    {
        var isFormula = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
            && !decimal.TryParse(text, CultureInfo.InvariantCulture, out _);
        var safe = isFormula ? $"'{text}" : text;
        return safe.Any(letter => letter is '"' or ',' or ';' || char.IsControl(letter)) ? $"\"{safe.Replace("\"", "\"\"")}\"" : safe;
    }
}

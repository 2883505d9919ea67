using Trifase.Acceptance.Results;
using Trifase.Core.Tables;

namespace Trifase.Core.Acceptance;

/// <summary>A maker's declaration sheet, as a table with a row for each function.</summary>
public static class DeclarationFile
{
    private static readonly Column Function =
        new("function", "funcion", "action", "message", "mensaje", "operation", "operacion", "funcionalidad", "name", "nombre");

    private static readonly Column Supported =
        new("supported", "declared", "soportada", "soportado", "declarada", "declarado", "implemented", "implementada", "cumple", "yes/no",
            "si/no");

    private static readonly string[] Blank = ["", "-", "N/A", "NA", "N/D"];
    private static readonly string[] Yes = ["yes", "y", "si", "s", "x", "1", "true", "verdadero"], No = ["no", "n", "0", "false", "falso"];

    /// <summary>A function that has no row, an empty cell or "N/A" is not declared either way.</summary>
    public static Dictionary<string, bool> Read(byte[] file)
    {
        var table = new Table(file, [Function, Supported]);
        if (Array.Find([Function, Supported], column => !table.Has(column)) is { } missing)
            throw table.Lacks(missing, "");

        var declared = new Dictionary<string, bool>();
        foreach (var row in table.Rows.Where(row => !Blank.Contains(table[row, Supported].Text.ToUpperInvariant())))
        {
            var function = DeclarationSheet.Find(table[row, Function].Text)
                ?? throw table.Wrong(row, Function, "is no function of OCPP 1.6.");
            var word = Column.Fold(table[row, Supported].Text);
            var has = Yes.Contains(word) || (No.Contains(word) ? false : throw table.Wrong(row, Supported, "is neither yes nor no."));
            if (declared.GetValueOrDefault(function, has) != has)
                throw table.Wrong(row, Function, "is declared both ways.");
            declared[function] = has;
        }

        return declared.Count > 0 ? declared : throw ProblemException.Invalid("It declares no function.");
    }
}

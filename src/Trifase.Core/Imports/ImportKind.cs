using System.Globalization;
using System.Text.Json.Nodes;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Tables;

namespace Trifase.Core.Imports;

public enum ImportKind
{
    Stations,
    Tokens,
}

/// <summary>The columns of an import. The first is the id, and the others are named as the API's fields.</summary>
internal static class ImportColumns
{
    public static readonly Column Latitude = new("latitude", "lat", "latitud");
    public static readonly Column Longitude = new("longitude", "lon", "lng", "long", "longitud");
    public static readonly Column Expiry =
        new("expiresAt", "expires", "expiry", "expiry date", "valid until", "vence", "vencimiento", "caducidad");

    private static readonly Column[] OfStations =
    [
        new("id", "identity", "station", "station id", "charge point id", "charge box id", "charger id",
            "identidad", "estación", "cargador"),
        new("name", "description", "nombre"), new("site", "site id", "sitio", "emplazamiento"), new("password", "contraseña", "clave"),
        new("security", "seguridad"), new("address", "dirección"), Latitude, Longitude, new("public", "is public", "público", "pública"),
        new("timeZone", "zona horaria"), new("language", "idioma"), new("contact", "contacto"),
    ];

    private static readonly Column[] OfTokens =
    [
        new("uid", "id tag", "token", "rfid", "card", "card id", "card number", "tag", "tarjeta", "id"), new("status", "estado"),
        new("type", "tipo"), new("label", "name", "note", "description", "etiqueta", "nombre"), Expiry,
        new("group", "parent id tag", "grupo"), new("driver", "driver id", "conductor"), new("vehicle", "vehicle id", "vehículo"),
        new("sites", "site", "sitios"),
    ];

    private static readonly Dictionary<string, string> Synonyms = new()
    {
        ["yes"] = "true",
        ["y"] = "true",
        ["si"] = "true",
        ["1"] = "true",
        ["x"] = "true",
        ["verdadero"] = "true",
        ["no"] = "false",
        ["n"] = "false",
        ["0"] = "false",
        ["falso"] = "false",
        ["accepted"] = "active",
        ["activo"] = "active",
        ["activa"] = "active",
        ["bloqueado"] = "blocked",
        ["bloqueada"] = "blocked",
    };

    public static Column[] Of(ImportKind kind) => kind == ImportKind.Stations ? OfStations : OfTokens;

    /// <summary>A cell as its field takes it. What does not fit stays text, and the field's own error then names it.</summary>
    public static JsonNode ValueOf(ImportKind kind, Column column, string text)
    {
        var type = InputReader.FindField(kind == ImportKind.Stations ? typeof(StationInput) : typeof(TokenInput), column.Name)!
            .PropertyType;
        var word = Synonyms.GetValueOrDefault(Column.Fold(text), Column.Fold(text));
        return type == typeof(bool) && bool.TryParse(word, out var flag) ? flag
            : type.IsEnum && word.Length > 0 ? word
            : type.IsArray
                ? new JsonArray([.. text.Split([',', ';', '|'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)])
            : text;
    }

    /// <summary>No coordinate has thousands, so either mark is the decimal one.</summary>
    public static JsonNode? CoordinateOf(Cell cell) => cell.IsMissing ? null
        : double.TryParse(
                cell.Text.Replace(',', '.').Replace('−', '-').TrimEnd('°'),
                NumberStyles.Float, CultureInfo.InvariantCulture, out var degrees)
            && double.IsFinite(degrees) ? degrees
        : cell.Text;
}

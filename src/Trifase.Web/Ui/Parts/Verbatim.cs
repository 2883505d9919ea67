using System.Text.Encodings.Web;
using System.Text.Json;

namespace Trifase.Web.Ui.Parts;

public static class Verbatim
{
    // It is shown as text, which the page escapes.
    private static readonly JsonSerializerOptions Readable =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Json(JsonElement value) => JsonSerializer.Serialize(value, Readable);
}

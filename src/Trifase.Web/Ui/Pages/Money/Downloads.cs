using System.Text.Json;
using Trifase.Core;

namespace Trifase.Web.Ui.Pages.Money;

public static class Downloads
{
    /// <summary>The address of a file, with the fields of these documents as its query.</summary>
    public static string Of(string path, params object[] documents) => $"/downloads/{path}" + QueryString.Create(documents
        .SelectMany(document => JsonSerializer.SerializeToNode(document, Documents.Options)!.AsObject())
        .Where(field => $"{field.Value}".Length > 0).Select(field => KeyValuePair.Create(field.Key, (string?)$"{field.Value}")));
}

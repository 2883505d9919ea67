using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http.Metadata;
using Trifase.Core;

namespace Trifase.Web.Api.Input;

/// <summary>Tells the API's description what a route's body is.</summary>
internal sealed record BodyMetadata(Type Type);

/// <summary>A request's JSON object, whatever its content type says. An empty body is an empty object.</summary>
internal sealed class Body<T>(JsonObject document) : IEndpointParameterMetadataProvider
{
    public const int MaxDepth = 32;

    public JsonObject Document { get; } = document;

    public T Value => InputReader.Read<T>(Document);

    public static void PopulateMetadata(ParameterInfo parameter, EndpointBuilder builder) =>
        builder.Metadata.Add(new BodyMetadata(typeof(T)));

    public static async ValueTask<Body<T>?> BindAsync(HttpContext context)
    {
        // The reader takes a byte-order mark into account, which Windows tools put there.
        using var reader = new StreamReader(context.Request.Body);
        var text = await reader.ReadToEndAsync(context.RequestAborted);
        if (text.Contains('\uFFFD'))
            throw ProblemException.Invalid("The body is not UTF-8.");
        try
        {
            var options = new JsonDocumentOptions { MaxDepth = MaxDepth, AllowDuplicateProperties = false };
            var document = string.IsNullOrWhiteSpace(text) ? new JsonObject() : JsonNode.Parse(text, null, options) as JsonObject;

            // Writing it out finds the half surrogates, which parsing lets pass.
            _ = document?.ToJsonString();
            return new(document ?? throw ProblemException.Invalid("The body must be a JSON object."));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw ProblemException.Invalid($"The body is not valid JSON: {error.Message}");
        }
    }

    /// <summary>
    /// A document as GET gave it, which its id shows, can be put back: the fields that cannot be set are then passed over.
    /// </summary>
    public T AsReplacementOf<TView>()
    {
        var isFromGet = Document.ContainsKey(InputReader.FieldsOf(typeof(TView))[0].Name);
        return InputReader.Read<T>(Document.Where(field =>
            !isFromGet || InputReader.FindField(typeof(T), field.Key) is not null
            || InputReader.FindField(typeof(TView), field.Key) is null));
    }

    /// <summary>The fields given, and the present values of the others. A null sets a field back to its default.</summary>
    public T AsPatchOf(object present)
    {
        var kept = JsonSerializer.SerializeToNode(present, Documents.Options)!.AsObject().Where(field =>
            InputReader.FindField(typeof(T), field.Key) is not null
            && !Document.Any(given => given.Key.Equals(field.Key, StringComparison.OrdinalIgnoreCase)));
        return InputReader.Read<T>(kept.Concat(Document));
    }
}

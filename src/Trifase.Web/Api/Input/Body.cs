using System.Reflection;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http.Metadata;
using Trifase.Core;

namespace Trifase.Web.Api.Input;

/// <summary>Tells the API's description what a route's body is.</summary>
internal sealed record BodyMetadata(Type Type);

/// <summary>A request's JSON object, whatever its content type says. An empty body is an empty object.</summary>
internal sealed class Body<T>(JsonObject document) : IEndpointParameterMetadataProvider
{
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
        return new(string.IsNullOrWhiteSpace(text) ? [] : InputReader.Parse(text, "The body"));
    }

    public T AsReplacementOf<TView>() => InputReader.ReadReplacement<T, TView>(Document);

    public T AsPatchOf(object present) => InputReader.ReadPatch<T>(Document, present);
}

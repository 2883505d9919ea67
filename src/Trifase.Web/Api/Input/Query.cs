using System.Globalization;
using System.Reflection;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http.Metadata;
using Trifase.Core;
using Trifase.Core.Storage;

namespace Trifase.Web.Api.Input;

/// <summary>Tells which parameters a route's query string takes.</summary>
internal sealed record QueryMetadata(Type Type);

/// <summary>The parameters of the query string that are fields of <typeparamref name="T"/>.</summary>
internal sealed class Query<T>(T value) : IEndpointParameterMetadataProvider
{
    public T Value { get; } = value;

    public static implicit operator T(Query<T> query) => query.Value;

    public static void PopulateMetadata(ParameterInfo parameter, EndpointBuilder builder) =>
        builder.Metadata.Add(new QueryMetadata(typeof(T)));

    public static ValueTask<Query<T>?> BindAsync(HttpContext context)
    {
        var routeTypes = context.GetEndpoint()!.Metadata.GetOrderedMetadata<QueryMetadata>().Select(metadata => metadata.Type).ToList();
        var given = new List<KeyValuePair<string, JsonNode?>>();
        foreach (var (name, values) in context.Request.Query)
        {
            // A misspelt filter must not pass for "everything".
            if (routeTypes.TrueForAll(type => InputReader.FindField(type, name) is null))
                throw InputReader.Unknown(name, "parameter", routeTypes.SelectMany(InputReader.FieldsOf));
            if (values.Count > 1)
                throw ProblemException.Invalid($"{name} can be given only once.");
            if (InputReader.FindField(typeof(T), name) is { } field)
                given.Add(
                    new(name, ToJson(values.ToString(), field.PropertyType == typeof(int) ? typeof(int) : Nullable.GetUnderlyingType(
                        field.PropertyType))));
        }

        return new(new Query<T>(InputReader.Read<T>(given)));
    }

    private static JsonNode? ToJson(string text, Type? type) =>
        text.Length == 0 && (type is not null || typeof(T) == typeof(PageRequest)) ? null
        : type == typeof(bool) && bool.TryParse(text, out var flag) ? flag
        : type == typeof(int) && int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number
        : type == typeof(double) && double.TryParse(text, CultureInfo.InvariantCulture, out var real) && double.IsFinite(real) ? real

        // The plus of an offset arrives as a space unless it was escaped.
        : type == typeof(DateTimeOffset) ? text.Replace(' ', '+')
        : text;
}

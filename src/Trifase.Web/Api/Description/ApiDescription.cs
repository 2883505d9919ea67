using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Trifase.Web.Api.Description;

/// <summary>The OpenAPI document and its viewer, both served from this program alone.</summary>
internal static class ApiDescription
{
    public const string ViewerPath = "/api/docs";

    private const string DocumentPath = "/api/openapi.json";
    private const string KeyScheme = "apiKey";

    public static IServiceCollection AddApiDescription(this IServiceCollection services) => services.AddOpenApi(options =>
    {
        options.CreateSchemaReferenceId = NameOf;
        options.AddDocumentTransformer(DescribeDocumentAsync)
            .AddOperationTransformer<InputDescriber>()
            .AddSchemaTransformer(DescribeConvertedAsync);
    });

    public static void MapApiDescription(this WebApplication app)
    {
        app.MapOpenApi(DocumentPath);
        app.UseSwaggerUI(viewer =>
        {
            viewer.RoutePrefix = ViewerPath.TrimStart('/');
            viewer.DocumentTitle = "Trifase API";
            viewer.SwaggerEndpoint(DocumentPath, "Trifase");
            viewer.HeadContent = "<style>.swagger-ui .topbar { display: none }</style>";
            viewer.DefaultModelsExpandDepth(-1);
            viewer.EnableTryItOutByDefault();

            // The validator is a service on the internet.
            viewer.ConfigObject.ValidatorUrl = null;
        });
    }

    /// <summary>The suffix is the code's business: a <c>SessionView</c> is a session.</summary>
    private static string? NameOf(JsonTypeInfo type) => OpenApiOptions.CreateDefaultSchemaReferenceId(type)?.Replace("View", "");

    private static Task DescribeDocumentAsync(
        OpenApiDocument document, OpenApiDocumentTransformerContext context, CancellationToken cancellation)
    {
        document.Info = new()
        {
            Title = "Trifase API",
            Version = "1",
            Description = "Send a key as `Authorization: Bearer KEY`. It acts within its operator; "
                + $"an administrator or aggregator chooses one with the header `{KeyAuthentication.OperatorHeader}`. "
                + "A list is `{items, next}`: pass `next` as `cursor` until it is null.",
        };
        document.Servers = [new() { Url = "/" }];
        (document.Components ??= new()).SecuritySchemes = new Dictionary<string, IOpenApiSecurityScheme>
        {
            [KeyScheme] = new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" },
        };
        document.Security = [new() { [new(KeyScheme, document)] = [] }];
        return Task.CompletedTask;
    }

    /// <summary>The generator cannot see through our converters of times and enumerations.</summary>
    private static Task DescribeConvertedAsync(
        OpenApiSchema schema, OpenApiSchemaTransformerContext context, CancellationToken cancellation)
    {
        var type = context.JsonTypeInfo.Type;
        if (type == typeof(DateTimeOffset) || type == typeof(DateTimeOffset?))
        {
            (schema.Type, schema.Format) =
                (JsonSchemaType.String | (type == typeof(DateTimeOffset) ? 0 : JsonSchemaType.Null), "date-time");
        }
        if ((Nullable.GetUnderlyingType(type) ?? type).IsEnum)
            (schema.Type, schema.Enum) = (JsonSchemaType.String, [.. schema.Enum?.Where(value => value is not null) ?? []]);
        return Task.CompletedTask;
    }
}

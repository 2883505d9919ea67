using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using Trifase.Web.Api.Input;

namespace Trifase.Web.Api.Description;

/// <summary>Adds what the generator cannot see by itself: our own bodies and query strings, and the errors.</summary>
internal sealed class InputDescriber : IOpenApiOperationTransformer
{
    public async Task TransformAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellationToken)
    {
        Task<OpenApiSchema> SchemaOfAsync(Type type) => context.GetOrCreateSchemaAsync(type, null, cancellationToken);

        var metadata = context.Description.ActionDescriptor.EndpointMetadata;
        operation.Parameters ??= [];
        foreach (var query in metadata.OfType<QueryMetadata>())
        {
            foreach (var (name, schema) in (await SchemaOfAsync(query.Type)).Properties!)
            {
                operation.Parameters.Add(
                    new OpenApiParameter { Name = name, In = ParameterLocation.Query, Schema = schema, Description = schema.Description });
            }
        }

        operation.Parameters.Add(new OpenApiParameter
        {
            Name = KeyAuthentication.OperatorHeader,
            In = ParameterLocation.Header,
            Description = "The operator to act on, for a key that has several.",
            Schema = new OpenApiSchema { Type = JsonSchemaType.String },
        });

        if (metadata.OfType<BodyMetadata>().FirstOrDefault() is { } body)
        {
            var schema = await SchemaOfAsync(body.Type);
            if (context.Description.HttpMethod == HttpMethods.Patch)
                schema = new() { Type = JsonSchemaType.Object, Properties = schema.Properties };
            operation.RequestBody = new OpenApiRequestBody
            {
                Required = schema.Required?.Count > 0,
                Content = Content("application/json", schema),
            };
        }

        operation.Responses!["default"] = new OpenApiResponse
        {
            Description = "An error",
            Content = Content(ProblemResponses.ContentType, await SchemaOfAsync(typeof(ProblemDocument))),
        };
    }

    private static Dictionary<string, OpenApiMediaType> Content(string mediaType, OpenApiSchema schema) =>
        new() { [mediaType] = new() { Schema = schema } };
}

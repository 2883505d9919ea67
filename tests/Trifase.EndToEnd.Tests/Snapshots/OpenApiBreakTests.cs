using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Snapshots;

[Trait("Databases", "One")]
public class OpenApiBreakTests
{
    private const string Document = """
        {
          'paths': {'/cards': {'put': {
            'operationId': 'putCard',
            'parameters': [{'name': 'site', 'in': 'query', 'schema': {'type': 'string'}}],
            'requestBody': {'content': {'application/json': {'schema': {'type': 'object', 'required': ['uid'], 'properties': {
              'uid': {'type': 'string'}, 'note': {'type': ['null', 'string']}, 'isLost': {'type': 'boolean', 'default': false}}}}}},
            'responses': {'200': {'content': {'application/json': {'schema': {'$ref': '#/components/schemas/Card'}}}}, '204': {}}}}},
          'components': {'schemas': {'Card': {'type': 'object', 'required': ['id'], 'properties': {
            'id': {'type': 'integer', 'format': 'int32'},
            'states': {'type': 'array', 'items': {'type': 'string', 'enum': ['active', 'blocked']}},
            'parent': {'oneOf': [{'type': 'null'}, {'$ref': '#/components/schemas/Card'}]}}}}}
        }
        """;

    [Theory]
    [InlineData("/cards", "/tokens", "PUT /cards was removed")]
    [InlineData("'put'", "'post'", "PUT /cards was removed")]
    [InlineData("putCard", "setCard", "PUT /cards was putCard, and is now setCard")]
    [InlineData("'204'", "'202'", "PUT /cards > 204 was removed")]
    [InlineData("'site'", "'place'", "PUT /cards > query site was removed")]
    [InlineData("'query'", "'query', 'required': true", "PUT /cards > query site is now required")]
    [InlineData("'requestBody': {", "'requestBody': {'required': true, ", "PUT /cards > a body is new, and must be supplied")]
    [InlineData("'note'", "'remark'", "PUT /cards > body > note was removed")]
    [InlineData("['uid']", "['uid', 'note']", "PUT /cards > body > note is now required")]
    [InlineData("['uid'], 'properties': {", "['uid', 'pin'], 'properties': {'pin': {},",
        "PUT /cards > body > pin is new, and must be supplied")]
    [InlineData("['null', 'string']", "'string'", "PUT /cards > body > note has lost nullable")]
    [InlineData("'uid': {", "'uid': {'maxLength': 8, ", "PUT /cards > body > uid is now maxLength 8")]
    [InlineData("'uid': {", "'uid': {'enum': ['a'], ", "PUT /cards > body > uid was string, and is now string enum")]
    [InlineData("false", "true", "PUT /cards > body > isLost has lost default false")]
    [InlineData("'parent'", "'owner'", "output Card > parent was removed")]
    [InlineData("int32", "int64", "output Card > id was int32, and is now int64")]
    [InlineData("['id']", "[]", "output Card > id has lost always")]
    [InlineData("'integer'", "['null', 'integer']", "output Card > id is now nullable")]
    [InlineData(", 'blocked'", "", "output Card > states > 'blocked' was removed")]
    public void A_break_is_named(string was, string now, string message) => Assert.Equal([message], BreaksOf(was, now));

    [Theory]
    [InlineData("'paths': {", "'paths': {'/new': {'get': {'parameters': [{'name': 'id', 'in': 'path', 'required': true}]}}, ")]
    [InlineData("'note'", "'place': {'type': 'object', 'required': ['x'], 'properties': {'x': {}}}, 'note'")]
    [InlineData("['id'], 'properties': {", "['id', 'name'], 'properties': {'name': {},")]
    [InlineData("'blocked'", "'blocked', 'lost'")]
    [InlineData("['uid']", "[]")]
    [InlineData("{'type': 'null'}, ", "")]
    public void An_addition_or_a_relaxation_is_no_break(string was, string now) => Assert.Empty(BreaksOf(was, now));

    private static List<string> BreaksOf(string was, string now)
    {
        var (earlier, later) = (Describe(Document), Describe(Document.Replace(was, now)));
        Assert.NotEqual(earlier, later);
        return Breaks.Between(earlier, later);
    }

    private static string Describe(string document) => Part.Write(new OpenApiParts(JsonNode.Parse(document.Replace('\'', '"'))!).All());
}

using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Trifase.Web.Tests.Languages;

/// <summary>The English in the product's source that a person can come to see in a page.</summary>
public static partial class SourceTexts
{
    /// <summary>These speak only to programmers, to the command line, or to the database.</summary>
    private static readonly string[] Unseen =
    [
        "/Storage/", "/Replays/", "Gateway/Files/", "/Sockets/Tolerant", "/Sockets/StationEndpoint", "Telemetry.cs", "Sample.cs",
        "/Sockets/Handshake", "ImportKind.cs", "WrittenTime.cs", "Redaction.cs", "TokenFacts.cs", "Gateway/Transport/",
        "News.cs", "/RunPage.cs", "ClusterSecrets.cs", "NodeCertificates.cs", "MembershipTable.cs", "Tenures.cs", "/Sockets/Wire.cs",
    ];

    /// <summary>These say why a command failed or a link ended.</summary>
    private static readonly string[] SeenOfWire =
    [
        "OutgoingCalls.cs", "FrameSocket.cs", "CallTurn.cs", "CallFailedException.cs", "LiftedConnection.cs", "SoapCaller.cs",
        "SoapConnection.cs",
    ];

    /// <summary>The usual breaches of a schema, which the wire's checker puts together from parts.</summary>
    private static readonly string[] OfSchemas =
    [
        "{0} is required", "{0} is not a field of this message", "{0} must be a time such as {1}", "{0} must have at most {1} characters",
        "{0} must be one of {1}", "{0} must be a number", "{0} must be a whole number", "{0} must be a string", "{0} must be true or false",
    ];

    public static IEnumerable<string> OfPages() => Files("Trifase.Web/Ui", "*.razor")
        .Concat(Files("Trifase.Web/Ui", "*.cs")).Select(File.ReadAllText)
        .SelectMany(source => PageText().Matches(source)).SelectMany(match => match.Groups["columns"].Success
            ? match.Groups["columns"].Value.Split('|').Select(column => column.TrimStart('~', '#'))
            : [match.Groups["text"].Value])
        .Where(text => text.Length > 0).Distinct();

    public static IEnumerable<string> OfServer() => new[] { "Trifase.Core", "Trifase.Scheduling", "Trifase.Gateway", "Trifase.Acceptance" }
        .SelectMany(project => Files(project, "*.cs")).Concat(SeenOfWire.SelectMany(file => Files("Trifase.Ocpp", file)))
        .Concat(Files("Trifase.Integrations", "HttpAnswers.cs"))
        .Concat(Files("Trifase.Cli/Accept", "Checklist.cs")).Concat(Files("Trifase.Cli/Accept", "TerminalPerson.cs"))
        .Concat(Files("Trifase.Web/Ui/Forms", "*.cs"))
        .Where(file => !Unseen.Any(file.Contains))
        .SelectMany(file => Sentences(CSharpSyntaxTree.ParseText(File.ReadAllText(file)).GetRoot()))
        .Concat(Files("Trifase.Web/Ui", "*.razor")
            .SelectMany(file => Problem().Matches(File.ReadAllText(file))).Select(match => match.Groups[1].Value))
        .Concat(OfSchemas).Append("pending").Distinct();

    public static Dictionary<string, string[]> Enumerations() => new[] { "Trifase.Core", "Trifase.Scheduling", "Trifase.Acceptance" }
        .SelectMany(project => Files(project, "*.cs"))
        .SelectMany(file => CSharpSyntaxTree.ParseText(File.ReadAllText(file)).GetRoot().DescendantNodes().OfType<EnumDeclarationSyntax>())
        .ToDictionary(type => type.Identifier.Text, type => type.Members.Select(member => member.Identifier.Text).ToArray());

    private static IEnumerable<string> Files(string folder, string pattern) =>
        Directory.EnumerateFiles(Path.Combine(Machine.RepositoryRoot, "src", folder), pattern, SearchOption.AllDirectories)
            .Select(file => file.Replace('\\', '/')).Where(file => !file.Contains("/obj/") && !file.Contains("/bin/"))
            .Order(StringComparer.Ordinal);

    private static IEnumerable<string> Sentences(SyntaxNode root) => root.DescendantNodes(node => !IsForProgrammers(node))
        .OfType<ExpressionSyntax>()
        .Where(node => IsText(node) && !(node.Parent is BinaryExpressionSyntax sum && IsText(sum))
            && !(node.Parent?.Parent?.Parent is InvocationExpressionSyntax call && IsText(call)))
        .Select(node => Numbered(Template(node)))
        .Where(text => Prose().IsMatch(text) && !text.StartsWith("SELECT ", StringComparison.Ordinal) && !text.Contains("HH:mm"))
        .Where(text => !text.StartsWith("Basic ", StringComparison.Ordinal) && !text.Contains(" WHERE "));

    private static bool IsForProgrammers(SyntaxNode node) => node is AttributeSyntax
        or ObjectCreationExpressionSyntax
    {
        Type: IdentifierNameSyntax { Identifier.Text: "InvalidOperationException" or "ArgumentException" or "RpcException" },
    };

    private static bool IsText(SyntaxNode node) => node switch
    {
        BinaryExpressionSyntax sum => sum.IsKind(SyntaxKind.AddExpression) && IsText(sum.Left) && IsText(sum.Right),
        InvocationExpressionSyntax { Expression: IdentifierNameSyntax { Identifier.Text: "Invariant" } } => true,
        _ => node is InterpolatedStringExpressionSyntax || node.IsKind(SyntaxKind.StringLiteralExpression),
    };

    /// <summary>With a NUL for each value.</summary>
    private static string Template(SyntaxNode node) => node switch
    {
        BinaryExpressionSyntax sum => Template(sum.Left) + Template(sum.Right),
        InvocationExpressionSyntax call => Template(call.ArgumentList.Arguments[0].Expression),
        InterpolatedStringExpressionSyntax text => string.Concat(text.Contents.Select(Template)),
        InterpolatedStringTextSyntax words => words.TextToken.ValueText,
        LiteralExpressionSyntax literal => literal.Token.ValueText,
        _ => "\0",
    };

    private static string Numbered(string template)
    {
        var count = 0;
        return Values().Replace(template, _ => $"{{{count++}}}");
    }

    [GeneratedRegex("""
        \b[Tt]\["(?<text>[^"]*)" | \bColumns="(?<columns>[^"@]*)"
        | \b(Label|Hint|IfUnknown|Title|Empty|Warning|Action|Waiting|Blank)(=|\ \{\ get;\ set;\ \}\ =\ )"(?<text>[^"@]*)"
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex PageText();

    [GeneratedRegex("""ProblemException\.\w+\("([^"]*)"\)""")]
    private static partial Regex Problem();

    [GeneratedRegex(@"\b[A-Za-z][a-z]+[:,]? [a-z{'A-Z]|[}] [a-z]{2}|^[A-Z][a-z]+\{"
        + @"|^(free|offline|station|site|token|driver|vehicle|group|session|account|key|operator"
        + @"|connector|user|accepted|rejected)$")]
    private static partial Regex Prose();

    [GeneratedRegex("\0+")]
    private static partial Regex Values();
}

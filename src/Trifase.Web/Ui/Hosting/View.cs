using Microsoft.AspNetCore.Components;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Web.Ui;

/// <summary>What every page and part has at hand.</summary>
public abstract partial class View : ComponentBase
{
    [Inject]
    protected Visitor Visitor { get; set; } = null!;

    [Inject]
    protected NavigationManager Navigation { get; set; } = null!;

    [Inject]
    protected TimeProvider Time { get; set; } = null!;

    [Inject]
    protected ConsoleOptions Options { get; set; } = null!;

    protected Texts T => Visitor.Texts;

    /// <summary>For choosing what to show. Questions get theirs from the <see cref="Visitor"/>.</summary>
    protected Caller Me => Visitor.Person.Caller;

    protected bool Manages => Me.Can(Permission.Manage);

    protected DateTimeOffset Now => Time.GetUtcNow();

    /// <summary>Ends with a slash.</summary>
    protected Uri PublicUrl => Options.PublicUrl ?? new(Navigation.BaseUri);

    [Inject]
    private ILogger<View> Logger { get; set; } = null!;

    protected static string Link(string list, string id) => $"/{list}/{Uri.EscapeDataString(id)}";

    protected static TEnum? Parse<TEnum>(string? name) where TEnum : struct, Enum =>
        Enum.TryParse<TEnum>(name, ignoreCase: true, out var value) && Enum.IsDefined(value) ? value : null;

    /// <summary>In the visitor's language, with what to do next.</summary>
    protected string Explain(Exception error)
    {
        if (Database.IsFailure(error) || error is TimeoutException)
            return T["The database is unavailable. Try again shortly."];
        if (error is ProblemException problem)
            return T.Message(problem.Message);
        if (error is not OperationCanceledException)
            LogFault(Logger, error);
        return T["Something went wrong. Try again; the server's log has the cause."];
    }

    [LoggerMessage(LogLevel.Error, "A page's request could not be handled")]
    private static partial void LogFault(ILogger logger, Exception error);
}

/// <summary>Who may open a page. This only spares people pages that they cannot use: the services do the checking.</summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class ForAttribute(Permission permission) : Attribute
{
    /// <summary>Drivers have pages of their own, and no others.</summary>
    public bool Drivers { get; init; }

    public static bool Admits(Type page, Caller caller) => GetCustomAttribute(page, typeof(ForAttribute)) is not ForAttribute rule
        || (caller.Can(rule.Permission) && rule.Drivers == (caller.Role == Role.Driver));

    public Permission Permission => permission;
}

using Microsoft.AspNetCore.Components;
using NodaTime;
using Trifase.Core.Access;

namespace Trifase.Web.Ui;

/// <summary>
/// What a browser's request says. It crosses to the page's live connection in a form that the browser cannot read or change.
/// </summary>
/// <param name="Languages">As the browser prefers them.</param>
public sealed record Arrival(string? Secret, string? Operator, string[] Languages, string? Zone)
{
    internal const string SecretCookie = "trifase";

    internal static Arrival Of(HttpContext context)
    {
        var cookies = context.Request.Cookies;
        var accepted = context.Request.GetTypedHeaders().AcceptLanguage
            .OrderByDescending(one => one.Quality ?? 1).Select(one => $"{one.Value}");
        var chosen = context.Request.Query["language"].FirstOrDefault() ?? cookies["language"];
        string[] languages = [.. accepted.Prepend(chosen).OfType<string>().Take(10)];
        return new(cookies[SecretCookie], cookies["operator"], languages, cookies["zone"]);
    }
}

/// <summary>The person at one open page. Every question to the services goes through here, as whoever they are by now.</summary>
public sealed class Visitor(SignIns signIns, Logos logos, TimeProvider time)
{
    private static readonly TimeSpan Trust = TimeSpan.FromSeconds(2);

    private long checkedAt;

    /// <summary>Something was changed from this page, or it has come back into view.</summary>
    public event Action? Changed;

    /// <summary>The sign-in has ended, or reaches other things than the page was made for.</summary>
    public event Action? Lapsed;

    /// <summary>The dialog or the notice has changed.</summary>
    public event Action? Shown;

    public Arrival Arrival { get; private set; } = null!;

    public Texts Texts { get; private set; } = null!;

    public Person Person { get; private set; } = null!;

    public Brand Brand { get; private set; } = null!;

    public bool IsLooking { get; set; } = true;

    public RenderFragment? Dialog { get; private set; }

    public (string Text, bool IsError, Guid Id)? Notice { get; private set; }

    /// <summary>False if nobody is signed in.</summary>
    public async Task<bool> ArriveAsync(Arrival arrival)
    {
        var person = arrival.Secret is null ? null : await signIns.RecogniseAsync(arrival.Secret, arrival.Operator);
        var zone = DateTimeZoneProviders.Tzdb.GetZoneOrNull(arrival.Zone ?? "") ?? DateTimeZone.Utc;
        (Arrival, Person, checkedAt) = (arrival, person!, time.GetTimestamp());
        Texts = new([.. arrival.Languages.Prepend(person?.Account.Language).OfType<string>()], zone, time);
        Brand = await logos.BrandOfAsync(person?.Caller.OperatorId ?? Operator.Default);
        return person is not null;
    }

    /// <summary>For a page that is one operator's whoever looks at it.</summary>
    public async Task BrandAsAsync(string operatorId) => Brand = await logos.BrandOfAsync(operatorId);

    /// <summary>Away from the page's own thread, since SQLite answers synchronously.</summary>
    public Task<T> AskAsync<T>(Func<Caller, Task<T>> question) =>
        Task.Run(async () => await question(time.GetElapsedTime(checkedAt) < Trust ? Person.Caller : await RecogniseAsync()));

    public async Task ActAsync(Func<Caller, Task> action)
    {
        await Task.Run(async () => await action(await RecogniseAsync()));
        Refresh();
    }

    public void Refresh() => Changed?.Invoke();

    /// <param name="dialog">Null closes it.</param>
    public void Show(RenderFragment? dialog)
    {
        Dialog = dialog;
        Shown?.Invoke();
    }

    public void Tell(string text, bool isError = false)
    {
        Notice = (text, isError, Guid.NewGuid());
        Shown?.Invoke();
    }

    private async Task<Caller> RecogniseAsync()
    {
        var person = await signIns.RecogniseAsync(Arrival.Secret!, Person.Caller.OperatorId);
        if ((person?.Caller.OperatorId, person?.Caller.Role) != (Person.Caller.OperatorId, Person.Caller.Role))
        {
            Lapsed?.Invoke();
            throw new OperationCanceledException();
        }

        (Person, checkedAt) = (person!, time.GetTimestamp());
        return Person.Caller;
    }
}

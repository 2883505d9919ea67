namespace Trifase.ChargePoint.Authorization;

/// <summary>Finds the verdict on a token: from the local list, the cache or the server, as the settings and the link allow.</summary>
internal sealed class Authorizer(Controller charger)
{
    private static readonly Fault Conflict =
        new(FaultKind.LocalListConflict, FaultEffect.Warns, "LOCAL_LIST_CONFLICT", "The server contradicts the local list");

    public LocalList List { get; } = new(charger.Memory);

    public TokenCache Cache { get; } = new(charger.Memory);

    private Settings Settings => charger.Settings;

    /// <param name="then">Runs in this turn or a later one.</param>
    public void Check(Token token, Action<Verdict> then)
    {
        if (token.Id.Length == 0 || token.Id.Length > charger.Protocol.MaxTokenLength)
            then(new($"{charger.Protocol.Version} takes tokens of 1 to {charger.Protocol.MaxTokenLength} characters"));
        else if (!charger.Link.IsOnline)
            then(JudgeOffline(token));
        else if (Settings.IsOn(Keys.LocalPreAuthorize) && FindLocally(token) is { IsAccepted: true } known)
            then(known);
        else
            charger.Notices.Add(new AuthorizeNotice(token, verdict => then(verdict is null ? JudgeOffline(token) : Learn(token, verdict))));
    }

    /// <summary>The list comes before the cache.</summary>
    public Verdict? FindLocally(Token token) =>
        (Listed(token) ?? (Settings.IsOn(Keys.CacheEnabled) ? Cache.Find(token) : null))?.At(charger.Clock.Now);

    /// <summary>Takes note of a verdict from the server. A listed token is never cached.</summary>
    public Verdict Learn(Token token, Verdict verdict)
    {
        if (Listed(token) is null && Settings.IsOn(Keys.CacheEnabled))
            Cache.Keep(token, verdict, charger.Clock.Now);
        return verdict;
    }

    /// <summary>For the verdict on a session's start, which is the one that the list is held against.</summary>
    public void CompareWithList(Token token, Verdict verdict)
    {
        if (Listed(token)?.At(charger.Clock.Now) is { } listed && listed.IsValid != verdict.IsValid)
            charger.Statuses.ReportOnce(Conflict);
    }

    private Verdict? Listed(Token token) => Settings.IsOn(Keys.LocalListEnabled) ? List.Find(token) : null;

    /// <summary>A token that is known to be bad is refused even where unknown ones are let in.</summary>
    private Verdict JudgeOffline(Token token)
    {
        var known = FindLocally(token);
        if (known is not null && (!known.IsAccepted || Settings.IsOn(Keys.LocalAuthorizeOffline)))
            return known;
        return Settings.IsOn(Keys.AllowUnknownOffline) ? new(Verdict.Accepted, known?.Group) : Verdict.Unchecked;
    }
}

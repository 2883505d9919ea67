using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http.HttpResults;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Web.Ui.Door;

namespace Trifase.Web.Ui;

/// <summary>The pages before a sign-in. They are plain forms, since only the answer to a request can set a cookie.</summary>
internal static class DoorRoutes
{
    private static readonly string[] Methods = ["GET", "POST"];

    public static string SignInPath(string then) => then is "" or "/" ? "/sign-in" : $"/sign-in?then={Uri.EscapeDataString(then)}";

    public static void Map(RouteGroupBuilder door)
    {
        door.MapMethods("/sign-in", Methods, SignInAsync);
        door.MapMethods("/setup", Methods, SetUpAsync);
        door.MapMethods(Accounts.InvitationPath + "{secret}", Methods, JoinAsync);
        DownloadRoutes.Map(door);
        GuestRoutes.Map(door);
    }

    private static async Task<IResult> SignInAsync(
        HttpContext http, SignIns signIns, Accounts accounts, FailedLogins failures, ConsoleOptions options, Visitor visitor, string? then)
    {
        const string Target = "console";
        var (form, t, address) = (await ReadAsync(http), visitor.Texts, http.Connection.RemoteIpAddress);
        IResult Page(string? error = null, bool needsCode = false) =>
            new RazorComponentResult<SignInPage>(new { Error = error, NeedsCode = needsCode, Form = form ?? FormCollection.Empty });

        if (form is null)
            return options.OpenAccounts.Count > 0 || await accounts.HasAnyAsync() ? Page() : Results.Redirect("/setup");
        if (Enum.TryParse<Role>(form["open"], out var role) && options.OpenAccounts.TryGetValue(role, out var open))
            return await signIns.SignInWithoutPasswordAsync(open) is { } secret ? Enter(http, secret, then) : Page();
        if (failures.IsOverLimit(address, Target))
            return Page(t["Too many attempts from this address. Wait a minute."]);

        var hint = then?.Split('/') is ["", "drive", "at", var scanned, ..] ? scanned : $"{http.Request.Query["operator"]}";
        var result = await signIns.SignInAsync($"{form["email"]}", $"{form["password"]}", form["code"], hint);
        if (result.Outcome is SignInOutcome.Refused or SignInOutcome.WrongCode)
            failures.Count(address, Target);
        return result.Outcome switch
        {
            SignInOutcome.SignedIn => Enter(http, result.Secret!, then),
            SignInOutcome.NeedsCode => Page(needsCode: true),
            SignInOutcome.WrongCode => Page(t["That code is wrong, or was used before."], needsCode: true),
            _ => Page(t["Wrong address or password. Five failures lock an account for 15 minutes."]),
        };
    }

    private static async Task<IResult> SetUpAsync(
        HttpContext http, Accounts accounts, SignIns signIns, Authenticator keys, ConsoleOptions options, Visitor visitor)
    {
        var (form, t) = (await ReadAsync(http), visitor.Texts);
        IResult Page(string? error = null) => new RazorComponentResult<SetupPage>(new
        {
            Error = error,
            Form = form ?? FormCollection.Empty,
            Code = $"{form?["code"] ?? http.Request.Query["code"]}",
        });

        if (await accounts.HasAdministratorAsync())
            return Results.Redirect("/sign-in");
        if (form is null)
            return Page();

        var code = $"{form["code"]}".Trim();
        if (!CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(code), Encoding.UTF8.GetBytes(options.SetupCode))
            && await keys.AuthenticateAsync(code, operatorId: null) is not { Role: Role.Administrator })
        {
            return Page(t["That is not the setup code. It changes with every start of the server."]);
        }

        return await TryAsync(visitor, Page, async () =>
        {
            var invitation = await accounts.InviteFirstAdministratorAsync($"{form["email"]}", $"{form["name"]}");
            return Enter(http, (await signIns.JoinAsync(invitation, $"{form["password"]}"))!, "/connect");
        });
    }

    private static async Task<IResult> JoinAsync(HttpContext http, SignIns signIns, Visitor visitor, string secret)
    {
        var (form, invited) = (await ReadAsync(http), await signIns.InvitedAsync(secret));
        IResult Page(string? error = null) => new RazorComponentResult<JoinPage>(new { Error = error, Invited = invited });

        return form is null || invited is null ? Page() : await TryAsync(visitor, Page, async () =>
            await signIns.JoinAsync(secret, $"{form["password"]}") is { } signIn ? Enter(http, signIn, "/") : Results.Redirect("/sign-in"));
    }

    internal static async Task<IResult> TryAsync(Visitor visitor, Func<string, IResult> page, Func<Task<IResult>> work)
    {
        try
        {
            return await work();
        }
        catch (ProblemException problem)
        {
            return page(visitor.Texts.Message(problem.Message));
        }
    }

    /// <summary>Null unless one of our own forms was sent. Any other request gets a fresh one.</summary>
    internal static async Task<IFormCollection?> ReadAsync(HttpContext http) =>
        HttpMethods.IsPost(http.Request.Method) && http.Request.HasFormContentType
        && await http.RequestServices.GetRequiredService<IAntiforgery>().IsRequestValidAsync(http)
        && await http.Request.ReadFormAsync() is var form && !form.Any(field => $"{field.Value}".Contains('\0'))
            ? form
            : null;

    private static IResult Enter(HttpContext http, string secret, string? then)
    {
        var options = http.RequestServices.GetRequiredService<ConsoleOptions>();
        http.Response.Cookies.Append(Arrival.SecretCookie, secret, new()
        {
            HttpOnly = true,
            SameSite = SameSiteMode.Lax,
            Secure = http.Request.IsHttps || (options.PublicUrl is { Scheme: "https" } url && url.Host == http.Request.Host.Host),
            MaxAge = SignIns.Life,
        });
        http.Response.Cookies.Delete("operator");
        return Results.Redirect(RedirectHttpResult.IsLocalUrl(then) && then.StartsWith('/') && Ascii.IsValid(then) ? then : "/");
    }
}

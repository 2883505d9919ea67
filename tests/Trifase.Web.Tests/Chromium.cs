using System.Collections.Concurrent;
using Deque.AxeCore.Commons;
using Deque.AxeCore.Playwright;
using Trifase.Web.Tests;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace Trifase.Web.Tests;

/// <summary>The system's own browser, one for all tests.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright playwright = null!;
    private IBrowser browser = null!;

    public async ValueTask InitializeAsync()
    {
        var onPath = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)
            .SelectMany(folder => new[] { "chromium", "chromium-browser", "google-chrome" }.Select(name => Path.Combine(folder, name)));
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = Environment.GetEnvironmentVariable("TRIFASE_TEST_BROWSER") ?? onPath.First(File.Exists),
            ChromiumSandbox = false,
            Args = ["--disable-gpu", "--disable-quic", "--disable-sync"],
        });
        SetDefaultExpectTimeout((float)Wait.Deadline.TotalMilliseconds / 3);
    }

    public async Task<Tab> OpenAsync(Server server, bool isPhone = false, string locale = "en-GB")
    {
        var context = await browser.NewContextAsync(new()
        {
            BaseURL = server.Url.AbsoluteUri,
            Locale = locale,
            TimezoneId = "America/Montevideo",
            ViewportSize = isPhone ? Tab.Phone : Tab.Desktop,
            Geolocation = new() { Latitude = -34.9046f, Longitude = -56.1402f },
            Permissions = ["geolocation"],
        });
        context.SetDefaultTimeout((float)Wait.Deadline.TotalMilliseconds / 3);
        return new(await context.NewPageAsync(), server);
    }

    /// <summary>Invites somebody, and has them follow the link.</summary>
    public async Task<Tab> JoinAsync(
        Api api, string role = "operator", string[]? sites = null, string? driver = null, string[]? operators = null,
        string locale = "en-GB")
    {
        var account = await api.PostAsync(
            "accounts", new { email = $"{role}@{api.OperatorId}.test", name = role, role, sites, driver, operators });
        var tab = await OpenAsync(api.Server, isPhone: driver is not null, locale);
        await tab.Page.GotoAsync(account.Text("invitation"));
        await tab.Page.FillAsync("#password", Tab.Password);
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(tab.Page.Locator("#main h1")).ToBeVisibleAsync();
        return tab;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }
}

/// <summary>
/// A page as a person uses it. A script's error, a breach of the content security policy or a call to another host fails the test.
/// </summary>
public sealed class Tab : IAsyncDisposable
{
    public const string Password = "a long enough password";

    public static readonly ViewportSize Desktop = new() { Width = 1360, Height = 860 }, Phone = new() { Width = 390, Height = 844 };

    private readonly ConcurrentQueue<string> faults = [];

    public Tab(IPage page, Server server)
    {
        Page = page;
        page.PageError += (_, error) => faults.Enqueue(error);
        page.Console += (_, line) => Note(line.Type == "error" && !ExpectsOutage, line.Text);
        page.Request += (_, request) => Note(!request.Url.StartsWith(server.Url.AbsoluteUri, StringComparison.Ordinal), request.Url);
    }

    public IPage Page { get; }

    public bool ExpectsOutage { get; set; }

    /// <summary>The dialog while there is one, and else the page.</summary>
    private ILocator Front => Page.Locator("dialog[open], body:not(:has(dialog[open])) main");

    public async Task GoAsync(string path)
    {
        await Page.GotoAsync(path);
        await SettleAsync();
    }

    public async Task SettleAsync()
    {
        await Expect(Page.Locator("main h1")).ToBeVisibleAsync();
        await Expect(Page.Locator("main .loading")).ToHaveCountAsync(0);
    }

    public ILocator Button(string name) => Front.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Field(string label) => Front.GetByLabel(label, new() { Exact = true });

    public Task ClickAsync(string name) =>
        Button(name).Or(Front.GetByRole(AriaRole.Link, new() { Name = name, Exact = true })).First.ClickAsync();

    /// <summary>Opens a dialog, fills its fields in, and sends it.</summary>
    public async Task SubmitAsync(string opener, params (string Label, string Value)[] fields)
    {
        await ClickAsync(opener);
        await Expect(Page.Locator("dialog[open]")).ToBeVisibleAsync();
        await FillAsync(fields);
        await Page.Locator("dialog form button:not([type])").ClickAsync();
    }

    public async Task FillAsync(params (string Label, string Value)[] fields)
    {
        foreach (var (label, value) in fields)
        {
            var field = Field(label).Last;
            await (await field.EvaluateAsync<bool>("field => field.tagName == 'SELECT'")
                ? field.SelectOptionAsync(value)
                : field.FillAsync(value));
        }
    }

    public Task SeesAsync(string text) => Expect(Front).ToContainTextAsync(text);

    public Task ClosedAsync() => Expect(Page.Locator("dialog")).ToHaveCountAsync(0);

    /// <summary>With TRIFASE_TEST_SCREENSHOTS, it also leaves a picture in that folder.</summary>
    public async Task ShouldBeUsableAsync(string name)
    {
        if (Environment.GetEnvironmentVariable("TRIFASE_TEST_SCREENSHOTS") is { } folder)
            await Page.ScreenshotAsync(new()
            {
                Path = Path.Combine(folder, $"{name}.png"),
                Animations = ScreenshotAnimations.Disabled,
                FullPage = true,
                Caret = ScreenshotCaret.Initial,
            });

        // Describing every element that passes would take longer than the checks.
        var findings = await Page.RunAxe(new AxeRunOptions { ResultTypes = [ResultType.Violations] });
        foreach (var violation in findings.Violations.Where(one => one.Impact is "serious" or "critical"))
            faults.Enqueue($"{name}: {violation.Id}: {violation.Nodes[0].Html}");
        Note(await Page.EvaluateAsync<bool>("document.documentElement.scrollWidth > innerWidth"), $"{name} is wider than the screen");
    }

    public async ValueTask DisposeAsync()
    {
        var found = faults.ToList();
        await Page.Context.DisposeAsync();
        Assert.True(found is [], string.Join('\n', found));
    }

    private void Note(bool isFault, string text)
    {
        if (isFault)
            faults.Enqueue(text);
    }
}

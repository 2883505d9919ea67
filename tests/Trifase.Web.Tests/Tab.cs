using System.Collections.Concurrent;
using Deque.AxeCore.Commons;

namespace Trifase.Web.Tests;

/// <summary>
/// A page as a person uses it. A script's error, a breach of the content security policy or a call to another host fails the test.
/// </summary>
public sealed class Tab : IAsyncDisposable
{
    public const string Password = "a long enough password";

    public static readonly ViewportSize Desktop = new() { Width = 1360, Height = 860 }, Phone = new() { Width = 390, Height = 844 };

    private static readonly string Axe = new BundledAxeScriptProvider().GetScript();
    private static readonly string[] RulesOfLooks = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"];

    private readonly ConcurrentQueue<string> faults = [];

    public Tab(IPage page, Server server)
    {
        Page = page;
        page.PageError += (_, error) => faults.Enqueue(error);
        page.Console += (_, line) => Note(line.Type == "error" && !ExpectsOutage, line.Text);
        page.Request += (_, request) =>
            Note(!new[] { server.Url.AbsoluteUri, MayVisit }.OfType<string>().Any(request.Url.StartsWith), request.Url);
    }

    public IPage Page { get; }

    public bool ExpectsOutage { get; set; }

    /// <summary>Another site, to which the person is sent on purpose.</summary>
    public string? MayVisit { get; set; }

    /// <summary>The dialog while there is one, and else the page.</summary>
    private ILocator Front => Page.Locator("dialog[open], body:not(:has(dialog[open])) main");

    public async Task GoAsync(string path)
    {
        await Page.GotoAsync(path);
        await SettleAsync();
    }

    /// <summary>As by a link, without loading the page anew.</summary>
    public async Task FollowAsync(string path)
    {
        await Page.EvaluateAsync("path => { document.querySelector('main h1').id = 'left'; Blazor.navigateTo(path); }", path);
        await Page.WaitForFunctionAsync("() => document.querySelector('main h1:not(#left)') && !document.querySelector('main .loading')");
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
    /// <param name="onlyLooks">For a page that has been checked at another width or in other colours.</param>
    public async Task ShouldBeUsableAsync(string name, bool onlyLooks = false)
    {
        if (Environment.GetEnvironmentVariable("TRIFASE_TEST_SCREENSHOTS") is { } folder)
            await Page.ScreenshotAsync(new()
            {
                Path = Path.Combine(folder, $"{name}.png"),
                Animations = ScreenshotAnimations.Disabled,
                FullPage = true,
                Caret = ScreenshotCaret.Initial,
            });

        // Loading axe anew, or describing every element that passes, would take longer than the checks.
        // A notice is left out: it may be fading, and then has no contrast.
        if (!await Page.EvaluateAsync<bool>("'axe' in window"))
            await Page.EvaluateAsync(Axe);
        var findings = await Page.EvaluateAsync<string[]>("""
            async rules => (await axe.run(
                { include: [rules ? 'main' : 'html'], exclude: ['.toast'] },
                { resultTypes: ['violations'], selectors: false, runOnly: rules ?? undefined }))
                .violations.filter(one => ['serious', 'critical'].includes(one.impact)).map(one => `${one.id}: ${one.nodes[0].html}`)
            """, onlyLooks ? RulesOfLooks : null);
        foreach (var finding in findings)
            faults.Enqueue($"{name}: {finding}");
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

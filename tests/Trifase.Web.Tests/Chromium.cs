using Trifase.Web.Tests;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace Trifase.Web.Tests;

/// <summary>The system's own browser, one for all tests.</summary>
public sealed class Chromium : IAsyncLifetime
{
    /// <summary>The first has no window around its pages, and takes far less of the processor.</summary>
    private static readonly string[] Programs = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

    private static readonly string[] UnwantedFeatures =
    [
        // A whole browser draws parts of each window as pages of its own, which costs more than most tests do.
        "InitialWebUI", "PreloadTopChromeWebUI", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "WebUIReloadButton",
        "SpareRendererForSitePerProcess",

        // This list replaces Playwright's, so these of its own are repeated.
        "AimEnabled", "AvoidCorsURLLoaderRestartOnRedirect", "AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose",
        "HttpsFirstBalancedModeAutoEnable", "HttpsUpgrades", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying",
        "OptimizationHints", "PaintHolding", "PreconnectToSearch", "ThirdPartyStoragePartitioning",
    ];

    private IPlaywright playwright = null!;
    private IBrowser browser = null!;

    public async ValueTask InitializeAsync()
    {
        var folders = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator);
        var onPath = Programs.SelectMany(name => folders.Select(folder => Path.Combine(folder, name)));
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = Environment.GetEnvironmentVariable("TRIFASE_TEST_BROWSER") ?? onPath.First(File.Exists),
            ChromiumSandbox = false,
            Args =
            [
                "--disable-gpu", "--disable-software-rasterizer", "--disable-quic", "--disable-sync",
                $"--disable-features={string.Join(',', UnwantedFeatures)}",
            ],
        });
        SetDefaultExpectTimeout((float)Wait.Deadline.TotalMilliseconds / 3);
    }

    public async Task<Tab> OpenAsync(Server server, bool isPhone = false, string locale = "en-GB")
    {
        var context = await browser.NewContextAsync(new()
        {
            BaseURL = server.Url.AbsoluteUri,
            Locale = locale,
            ReducedMotion = ReducedMotion.Reduce,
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

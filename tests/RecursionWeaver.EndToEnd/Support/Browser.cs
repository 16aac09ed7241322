using Microsoft.Playwright;

namespace RecursionWeaver.EndToEnd.Support;

/// <summary>The system's Chromium, started by the first test that needs it.</summary>
public sealed class Browser : IAsyncLifetime
{
    private IPlaywright? playwright;
    private IBrowser? chromium;

    /// <summary>Script errors, and any request other than the page itself.</summary>
    public List<string> Complaints { get; } = [];

    public async Task<IPage> OpenAsync(string file)
    {
        var executable = SystemSoftware.Require("chromium", "chromium-browser", "google-chrome");
        playwright ??= await Playwright.CreateAsync();
        chromium ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = executable });
        var page = await chromium.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 1400, Height = 900 },
                Offline = true,
            }
        );
        page.SetDefaultTimeout(90_000);
        Assertions.SetDefaultExpectTimeout(30_000);
        page.PageError += (_, error) => Complaints.Add(error);
        page.Console += (_, message) => Complaints.Add(message.Text);
        page.Request += (_, request) => Complaints.AddRange(request.IsNavigationRequest ? [] : [request.Url]);
        await page.GotoAsync(new Uri(file).AbsoluteUri);
        await page.Locator("body[data-ready]").WaitForAsync();
        return page;
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (chromium?.CloseAsync() ?? Task.CompletedTask);
        playwright?.Dispose();
    }
}

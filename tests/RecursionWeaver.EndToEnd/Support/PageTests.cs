using Microsoft.Playwright;
using RecursionWeaver.Cli.Viewer;

namespace RecursionWeaver.EndToEnd.Support;

/// <summary>Tests that open the viewer's page. A script error or a request fails them.</summary>
public abstract class PageTests(Browser browser) : IClassFixture<Browser>, IAsyncLifetime
{
    protected IPage Page { get; private set; } = null!;

    protected ILocator Chosen => Page.Locator("#panel h2");

    protected ILocator ChosenRow => Page.Locator(".row[aria-selected=true]");

    protected ILocator Rows => Page.Locator(".row");

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (Page?.CloseAsync() ?? Task.CompletedTask);
        var complaints = browser.Complaints.ToList();
        browser.Complaints.Clear();
        Assert.Empty(complaints);
    }

    protected Task ViewAsync(string trace, params string[] options)
    {
        var file = Paths.NewFile("page.html");
        Shell.Rweave(["view", trace, "--out", file, .. options]).Succeeded();
        return OpenAsync(file);
    }

    /// <summary>Opens a page that holds only so many calls.</summary>
    protected Task ViewWithRoomAsync(string trace, int room)
    {
        var file = Paths.NewFile("page.html");
        using (var stream = File.Create(file))
        {
            ViewerPage.Write(new PageData(TraceFile.Open(trace), null, room), stream);
        }

        return OpenAsync(file);
    }

    private async Task OpenAsync(string file)
    {
        await (Page?.CloseAsync() ?? Task.CompletedTask);
        Page = await browser.OpenAsync(file);
    }
}

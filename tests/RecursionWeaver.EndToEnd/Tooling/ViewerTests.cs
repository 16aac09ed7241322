using static Microsoft.Playwright.Assertions;

namespace RecursionWeaver.EndToEnd.Tooling;

public sealed class ViewerTests(Browser browser) : PageTests(browser)
{
    [SkippableFact]
    public async Task A_finding_leads_to_its_call_in_a_tree_with_the_cycle_folded()
    {
        await ViewAsync(Traces.Mixed);
        await Page.Locator(".finding").First.ClickAsync();

        await Expect(Chosen).ToHaveTextAsync("Runaway(n: -1)");
        await Expect(Page.Locator(".row[aria-selected=true]"))
            .ToContainTextAsync("Runaway(n: -1) ✗ threw RecursionLimitException");
        await Expect(Page.Locator("#panel")).ToContainTextAsync("Subject.cs:5");
        await Expect(Page.Locator(".step")).ToHaveCountAsync(5);
        await Expect(Page.Locator(".fold")).ToContainTextAsync("Runaway: 493 levels folded");
        await Page.Locator(".fold").ClickAsync();
        await Expect(Rows.Filter(new() { HasText = "Runaway(n: -13)" })).ToHaveCountAsync(1);
    }

    [SkippableFact]
    public async Task A_finding_that_was_explained_shows_its_steps_as_text()
    {
        var program = new Compiler("App") { IsProgram = true }.Source(
            "try { Say(\"<b>\"); } catch (Exception) { } static int Say(string text) => text == null ? 0 : 1 + Say(text);"
        );

        await ViewAsync(Explained.Of(program).Trace);

        await Expect(Page.Locator(".finding"))
            .ToContainTextAsync("way out not taken: `text` is \"<b>\" in every round");
    }

    [SkippableFact]
    public async Task The_keyboard_steps_through_calls_and_closes_them()
    {
        await ViewAsync(Traces.Fib4);
        foreach (
            var (key, call) in new[]
            {
                ("n", 3),
                ("n", 2),
                ("p", 3),
                ("ArrowLeft", 3),
                ("ArrowDown", 2),
                ("End", 0),
                ("ArrowLeft", 2),
                ("Home", 4),
            }
        )
        {
            await Page.Keyboard.PressAsync(key);
            await Expect(Chosen).ToHaveTextAsync($"Fib(n: {call})");
        }

        await Expect(Rows).ToHaveCountAsync(5);
    }

    [SkippableFact]
    public async Task Search_finds_methods_and_values_and_snapshots_mark_what_changed()
    {
        await ViewAsync(Traces.Mixed);
        await Page.Locator("#search").FillAsync("n: -501");
        await Expect(Chosen).ToHaveTextAsync("Runaway(n: -501)");
        await Expect(Page.Locator(".row[aria-selected=true]")).ToContainTextAsync("n: -501");

        await Page.Locator("#search").FillAsync("s.fill");
        await Page.Keyboard.PressAsync("Enter");
        await Expect(Page.Locator("#matches")).ToHaveTextAsync("2 of 3");
        await Expect(Page.Locator("tr.changed td:first-child")).ToHaveTextAsync(["items", "items[1]", "items[2]"]);
    }

    [SkippableFact]
    public async Task The_drawing_gives_repeated_subproblems_one_colour()
    {
        await ViewAsync(Traces.Fib4);
        await Page.Locator("#show-drawing").ClickAsync();

        var fills = await Page.Locator("#drawing rect")
            .EvaluateAllAsync<string[]>("all => all.map(rect => rect.style.fill)");
        Assert.Equal([0, 0, 2, 3, 4, 3, 2, 3, 4], fills.Select(fill => Array.IndexOf(fills, fill)));
        await Page.Locator("#drawing g").Nth(1).ClickAsync();
        await Expect(Chosen).ToHaveTextAsync("Fib(n: 3)");
    }

    [SkippableFact]
    public async Task The_charts_zoom_and_are_linked_to_the_tree()
    {
        await ViewAsync(Traces.Of("Chain", 5));
        var icicle = Page.Locator("#icicle");
        Task<string> Pixels() => icicle.EvaluateAsync<string>("canvas => canvas.toDataURL()");

        await icicle.ClickAsync(
            new()
            {
                Position = new() { X = 700, Y = 9 },
            }
        );
        await Expect(Chosen).ToHaveTextAsync("Chain(n: 5)");
        var whole = await Pixels();
        await icicle.DispatchEventAsync("wheel", new { deltaY = -600, clientX = 1300 });
        Assert.NotEqual(whole, await Pixels());
        await Page.Locator("#reset-zoom").ClickAsync();
        Assert.Equal(whole, await Pixels());
        await Page.Locator("#by-time").ClickAsync();
        Assert.NotEqual(whole, await Pixels());

        await ViewAsync(Traces.Of("Fib", 15));
        await Page.Locator("#depth")
            .ClickAsync(
                new()
                {
                    Position = new() { X = 1200, Y = 30 },
                }
            );
        await Page.Locator("#icicle")
            .DblClickAsync(
                new()
                {
                    Position = new() { X = 5, Y = 3 },
                }
            );
        await Expect(Page.Locator(".row[aria-selected=true]")).ToContainTextAsync(await Chosen.InnerTextAsync());
    }

    [SkippableFact]
    public async Task Threads_can_be_shown_alone_and_the_theme_switched()
    {
        await ViewAsync(Traces.Mixed);
        var thread = TraceFile.Open(Traces.Mixed).Roots.Single(root => root.Name == "S.Chain").ThreadId;
        await Page.Locator("#thread").SelectOptionAsync($"{thread}");
        await Expect(Rows).ToHaveCountAsync(4);

        await Expect(Page.Locator("body")).ToHaveCSSAsync("background-color", "rgb(245, 246, 248)");
        await Page.Locator("#theme").ClickAsync();
        await Expect(Page.Locator("body")).ToHaveCSSAsync("background-color", "rgb(20, 23, 28)");
    }

    [SkippableFact]
    public async Task It_opens_on_the_first_error_with_its_source_lines()
    {
        var trace = Paths.NewFile("t.rtrace");
        Shell.TracingTo(trace).Dotnet(Cases.Woven("everyday"), "step-skips-up").Succeeded();

        await ViewAsync(trace);

        await Expect(Chosen).ToContainTextAsync("position: 12");
        await Expect(Page.Locator(".finding.error .source")).ToContainTextAsync("position == target");
    }

    [SkippableFact]
    public async Task Recorded_text_stays_text()
    {
        await ViewAsync(Traces.WithHostileText);
        await Page.Locator("#show-drawing").ClickAsync();

        await Expect(Chosen).ToContainTextAsync(@"x</script><b id=""pwned"">\u001b[31m[red]\N &amp;");
        await Expect(Page.Locator(".finding")).ToContainTextAsync(@"&amp; \ud800 \u202e");
        await Expect(Page.Locator("#pwned")).ToHaveCountAsync(0);
    }

    [SkippableTheory]
    [InlineData("Fib", 28, "Fib(n: 1)", "Call #1028456")]
    [InlineData("Deep", 100_000, "Chain(n: 0)", "depth 100,000")]
    public async Task A_million_calls_or_a_deep_chain_open_whole_with_few_elements(
        string method,
        int size,
        string last,
        string fact
    )
    {
        await ViewAsync(Traces.Of(method, size));
        await Page.Locator("#search").FillAsync(last);
        await Page.Keyboard.PressAsync("Shift+Enter");

        await Expect(Page.Locator("#panel")).ToContainTextAsync(fact);
        await Expect(Page.Locator(".row[aria-selected=true]")).ToContainTextAsync(last);
        await Expect(Page.Locator("#notices li")).ToHaveCountAsync(0);
        Assert.InRange(await Page.Locator("body *").CountAsync(), 50, 1000);
    }

    [SkippableFact]
    public async Task A_larger_trace_is_pruned_but_keeps_the_path_to_a_finding_and_root_opens_the_rest()
    {
        var path = Traces.Of("WideThenRunaway");

        await ViewWithRoomAsync(path, room: 20);
        await Expect(Page.Locator("#notices")).ToContainTextAsync("calls at depth 4 and below are left out");
        await Expect(Chosen).ToContainTextAsync("Runaway(n: -1)");
        await Page.Locator("#search").FillAsync("n: -1)");
        await Expect(Page.Locator("#panel")).ToContainTextAsync("depth 4");

        await ViewAsync(path, "--root", "14");
        await Expect(Chosen).ToHaveTextAsync("Fib(n: 2)");
        await Expect(Rows).ToHaveCountAsync(3);
    }
}

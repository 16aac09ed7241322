using Microsoft.Playwright;
using RecursionWeaver.Text;
using static Microsoft.Playwright.Assertions;

namespace RecursionWeaver.EndToEnd.Tooling;

/// <summary>The page states no false number, and leads to the failure.</summary>
public sealed class ViewerTruthTests(Browser browser) : PageTests(browser)
{
    private ILocator Panel => Page.Locator("#panel");

    private ILocator Search => Page.Locator("#search");

    [SkippableFact]
    public async Task Calls_that_are_left_out_are_counted_or_it_is_said_that_they_are_not()
    {
        await ViewWithRoomAsync(Questions.Trace("fib"), room: 2000);
        await Search.FillAsync("n: 30)");

        await Expect(Panel).ToContainTextAsync("2,692,536 calls below");
        await Expect(Page.Locator("#depth"))
            .ToHaveAttributeAsync(
                "aria-label",
                "Depth of the calls on this page only, up to 10. The whole run goes to 29"
            );
        await Expect(Page.Locator("#matches"))
            .ToHaveTextAsync("1 of 1; 2,690,537 calls not on this page were not searched");
    }

    [SkippableFact]
    public async Task Its_counts_are_those_of_summary_and_of_the_nodes_whatever_it_has_room_for()
    {
        var random = new Random(27);
        foreach (var path in new[] { Traces.Mixed, Traces.Of("WideThenRunaway"), Traces.Of("Fib", 12) })
        {
            var (summary, roots) = (Shell.Rweave("summary", path, "--json").Json, TraceFile.Open(path).Roots);
            await ViewWithRoomAsync(path, room: random.Next(30, 300));

            await Expect(Page.Locator("#totals"))
                .ToContainTextAsync(
                    $"{SafeText.Counted(summary.GetProperty("totalCalls").GetInt64(), "call")} · greatest depth {summary.GetProperty("maxDepth")} · {summary.GetProperty("failedCalls")} calls failed"
                );
            var shallow = roots
                .SelectMany(root => root.SelfAndDescendants())
                .Where(call => call is { Depth: < 2, Children.Count: > 0 })
                .ToArray();
            foreach (var call in random.GetItems(shallow, 4))
            {
                await Page.EvaluateAsync($"location.hash = '{call.Id}'");
                await Expect(Panel).ToContainTextAsync($"Call #{call.Id} ");
                await Expect(Panel)
                    .ToContainTextAsync($"· {SafeText.Counted(call.SelfAndDescendants().Count() - 1, "call")} below");
            }
        }
    }

    [SkippableFact]
    public async Task The_address_opens_a_call_and_follows_the_choice()
    {
        await ViewAsync(Traces.Fib4);
        await Page.Keyboard.PressAsync("n");
        await Page.Keyboard.PressAsync("n");
        await Page.WaitForFunctionAsync("() => location.hash === '#3'");
        await Page.ReloadAsync();

        await Expect(Panel).ToContainTextAsync("Call #3 ");
        await Page.EvaluateAsync("location.hash = '99'");
        await Expect(Page.Locator("#notices")).ToContainTextAsync("Call #99 is not on this page");
    }

    [SkippableFact]
    public async Task The_values_are_compared_before_they_are_cut_and_every_argument_has_its_row()
    {
        await ViewAsync(Questions.Trace("fill", withSnapshots: true));

        await Expect(Page.Locator("tr.changed td:first-child"))
            .ToHaveTextAsync(["grid", "grid[19]", "grid[19][10]", "visited", "visited[0]"]);
        await Expect(Page.Locator("#panel tr").Nth(3)).ToHaveTextAsync("grid[19][10]01");
        await Expect(Page.Locator("#panel td:first-child").Filter(new() { HasTextRegex = new("^[xy]$") }))
            .ToHaveCountAsync(2);
    }

    [SkippableTheory]
    [InlineData("check", "Check(n: 500)", "bad on the way up")]
    [InlineData("fetch", "Fetch(url: \"b/1/0\", levels: 1)", "if (page.Length == 0")]
    public async Task It_opens_where_the_exception_began_and_one_key_leads_back_there(
        string name,
        string call,
        string code
    )
    {
        await ViewAsync(Questions.Trace(name));
        await Expect(Chosen).ToHaveTextAsync(call);
        await Page.Keyboard.PressAsync("Home");
        await Expect(Panel).ToContainTextAsync("Call #1 ");
        await Page.Keyboard.PressAsync("e");

        await Expect(ChosenRow).ToContainTextAsync("began here");
        await Expect(Panel).ToContainTextAsync($"The exception began in this call, at {Questions.LineOf(code)}.");
        await Expect(Page.Locator("#origin")).ToContainTextAsync("1 exception ");
        await Expect(Page.Locator(".finding i")).ToHaveTextAsync(Questions.LineOf(code));
        await Page.Locator(".finding .source")
            .DblClickAsync(
                new()
                {
                    Position = new() { X = 150, Y = 45 },
                }
            );
        Assert.NotEmpty(await Page.EvaluateAsync<string>("getSelection().toString()"));
    }

    [SkippableFact]
    public async Task The_first_round_of_a_cycle_is_not_folded()
    {
        var program = Subject.Traced(
            """
            public static int Inner(int n, int left) => n == 0 ? Fib(6) : left > 0 ? Inner(n, left - 1) : Outer(n);
            static int Outer(int n) => Inner(n - 1, 5);
            static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            """
        );
        await ViewAsync(program.TraceToFile("Inner", 30, 5));

        await Expect(Rows.Nth(6)).ToContainTextAsync("Outer(n: 30)");
        await Expect(Rows.Nth(7)).ToContainTextAsync("levels folded");
    }

    [SkippableFact]
    public async Task The_right_arrow_goes_on_below_a_fold_whose_calls_are_closed()
    {
        await ViewAsync(Questions.Trace("coins"));
        var fold = Rows.Filter(new() { HasText = "folded" });
        for (var pages = 0; pages < 100 && await fold.CountAsync() == 0; pages++)
        {
            await Page.Keyboard.PressAsync("PageDown");
        }

        await Page.Locator(".row:has(.label.fold) + .row .label").First.ClickAsync();
        var first = await Chosen.InnerTextAsync();
        for (var presses = 0; presses < 3; presses++)
        {
            await Page.Keyboard.PressAsync("ArrowRight");
            await Expect(ChosenRow).ToBeInViewportAsync();
        }

        await Expect(Chosen).Not.ToHaveTextAsync(first);
    }

    [SkippableFact]
    public async Task The_first_round_through_a_ring_of_data_is_not_folded()
    {
        var program = Subject.Traced(
            "public static int Ring(int at) => at < 0 ? 0 : 1 + Ring((at + 1) % 12);",
            "--max-depth",
            "200"
        );

        await ViewAsync(program.TraceToFile("Ring", 0));
        await Page.Keyboard.PressAsync("Home");

        await Expect(Rows.Nth(11)).ToContainTextAsync("Ring(at: 11)");
    }

    [SkippableTheory]
    [InlineData(1280, 800, false)]
    [InlineData(420, 800, false)]
    [InlineData(1366, 650, true)]
    public async Task A_deep_row_can_be_read_in_a_small_window(int width, int height, bool hasFinding)
    {
        await ViewAsync(hasFinding ? Questions.Trace("check") : Traces.Of("Chain", 60));
        await Page.SetViewportSizeAsync(width, height);
        await Search.FillAsync(hasFinding ? "n: 500)" : "n: 60)");
        await Search.PressAsync("Escape");
        for (var level = 0; level < 40 && !hasFinding; level++)
        {
            await (
                await Page.Locator(".label.fold").CountAsync() > 0
                    ? Page.Locator(".label.fold").First.ClickAsync()
                    : Task.CompletedTask
            );
            await Page.Keyboard.PressAsync("n");
        }

        if (width < 800)
        {
            // Rows are drawn anew as the page scrolls, so the row is found and scrolled to in one step.
            await Page.WaitForFunctionAsync(
                "chosen => { const row = document.querySelector(chosen); row?.scrollIntoView({ block: 'center' }); return !!row; }",
                ".row[aria-selected=true]"
            );
        }

        await Expect(ChosenRow).ToBeInViewportAsync(new() { Ratio = 0.99f });
        Assert.True(
            hasFinding
                || await ChosenRow
                    .Locator(".label")
                    .EvaluateAsync<bool>("label => label.scrollWidth <= label.clientWidth")
        );
        Assert.Equal(width, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        await Page.Locator("#fold-charts").ClickAsync();
        await Expect(Page.Locator("#icicle")).ToBeHiddenAsync();
    }

    [SkippableFact]
    public async Task Each_text_keeps_its_place_and_its_spaces_and_is_found_as_it_reads()
    {
        await ViewAsync(Questions.Trace("texts", withSnapshots: true));

        var lefts = await ChosenRow
            .Locator(".ending bdi")
            .EvaluateAllAsync<double[]>("all => all.map(text => text.getBoundingClientRect().left)");
        Assert.Equal(3, lefts.Length);
        Assert.Equal(lefts.Order(), lefts);
        Assert.Contains("Users  \\\"hi", await Chosen.InnerTextAsync());
        Assert.Contains("Users  \\\"hi", await Page.Locator("#panel table").InnerTextAsync());
        foreach (
            var (query, count) in new[]
            {
                (@"C:\Users", 2),
                (@"C:\\Users", 2),
                ("\"hi\"", 2),
                ("n: 1)", 1),
                ("n: 0) → [", 1),
            }
        )
        {
            await Search.FillAsync(query);
            await Expect(Page.Locator("#matches")).ToHaveTextAsync($"1 of {count}");
        }

        await Search.PressAsync("Escape");
        await Expect(Search).ToHaveValueAsync("");
        await Expect(Page.Locator(".row.match")).ToHaveCountAsync(0);
    }

    [SkippableFact]
    public async Task Choosing_a_thread_among_many_outermost_calls_resets_the_search_and_reads_each_call_a_few_times()
    {
        await ViewAsync(Questions.Trace("many-roots"));
        await Search.FillAsync("no such text");

        // A search from each outermost call to the next of the thread would take quadratic time.
        await Page.EvaluateAsync(
            "() => { const plain = Array.prototype.indexOf; window.searches = 0; Array.prototype.indexOf = function (...given) { window.searches++; return plain.apply(this, given); }; }"
        );
        await Page.Locator("#thread").SelectOptionAsync(new SelectOptionValue { Index = 2 });

        await Expect(Panel).ToContainTextAsync("Call #750001 ");
        await Expect(Search).ToHaveValueAsync("");
        Assert.InRange(await Page.EvaluateAsync<int>("window.searches"), 1, 1000);
    }

    [SkippableFact]
    public async Task It_draws_the_growth_of_each_method()
    {
        await ViewAsync(Traces.Of("Fib", 15));
        await Page.Locator("#show-growth").ClickAsync();

        await Expect(Page.Locator("#growth figure.slow")).ToContainTextAsync("`Fib` is exponential in calls");
        await Expect(Page.Locator("#growth circle").Last).ToHaveTextAsync("size 15: 1,973 calls");
    }

    [SkippableFact]
    public async Task With_a_condition_it_shows_the_matches_and_still_counts_all_calls_below()
    {
        await ViewAsync(Traces.Of("Fib", 10), "--where", "n == 8");

        await Expect(Rows).ToHaveCountAsync(4);
        await Expect(ChosenRow).ToContainTextAsync("◀");
        await Expect(Panel).ToContainTextAsync("66 calls below");
        await Expect(Page.Locator("#notices")).ToContainTextAsync("It holds 2 of those 2");
    }
}

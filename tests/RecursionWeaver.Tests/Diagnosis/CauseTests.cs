namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>Everyday bugs get their cause and their line, and correct programs are left in peace.</summary>
public sealed class CauseTests
{
    public static IEnumerable<object[]> Correct =>
        from folder in StagedCases.Folders
        from type in StagedCases.TypesOf(folder)
        let name = type.Split('.')[^1]
        where name.StartsWith("Ok", StringComparison.Ordinal)
        select new object[] { folder, name };

    [Theory]
    [InlineData("getter-self", "reads `Name` itself", "Did you mean the field `name`?")]
    [InlineData("two-setters", "Each setter sets the other", "field directly")]
    [InlineData("op-eq-null", "`a == null` calls this very operator", "`a is null`")]
    [InlineData("overload-params", "binds to the same overload", "`base.`")]
    [InlineData("override-this", "not the base class's Save", "`base.Save(validate)`")]
    [InlineData("ctor-mutual", "Each constructor makes the other's type", "pass it to the other")]
    [InlineData("singleton-getter", "reads `Instance` itself", "the field `instance`")]
    [InlineData("event-inpc", "raises the event PropertyChanged", "ignore the change that it makes itself")]
    [InlineData("json-converter", "for its own type", "not registered")]
    [InlineData("dispose-loop", "Dispose(bool) calls Dispose()", "`base.Dispose(disposing)`")]
    [InlineData("lazy-self-capture", "already holds the query itself", "`.ToList()`")]
    [InlineData("left-recursion", "before it has consumed", "left recursion")]
    [InlineData("wrong-variable", "its own parameter `folder`", "the loop's variable")]
    [InlineData("post-decrement", "`n--` passes the old value", "Pass `n - 1`")]
    [InlineData("quicksort-bounds", "of the 2, gets the same arguments again", "strictly smaller")]
    [InlineData("mergesort-base", "`items.Length` stays at 1", "Widen the base case")]
    [InlineData("step-skips-base", "went from 1 to -1, past 0", "`n <= 0`")]
    [InlineData("step-skips-up", "went from 9 to 12, past `target` = 10", "`position >= target`")]
    [InlineData("double-nan", "`guess` became infinite", "division by zero", "return Root(")]
    [InlineData("dfs-no-visited", "web → auth → data → web", "visited")]
    [InlineData("flood-same-colour", "call each other, since nothing marks them", "`from == to`")]
    [InlineData("retry-sync", "from its catch of IOException", "count of attempts")]
    [InlineData("retry-async-slow", "retries with the same arguments", "count of attempts")]
    [InlineData("exponential-hang", "The same calls are made again and again", "dictionary")]
    [InlineData("flood-too-deep", "each call marks its place", "the input is deep", "Fill(grid, x")]
    [InlineData("parser-deep-input", "`position` goes from", "the input is deep", "(")]
    [InlineData("null-child", "passed `node.Right`, which was null", "`node == null`", "Height(node.Right)")]
    [InlineData("ignored-return", "is thrown away", "Return it")]
    [InlineData("static-accumulator", "The static field `total`", "as an argument")]
    [InlineData("field-as-local", "`left` is used as a local", "a local variable")]
    [InlineData("no-undo-list", "`path.Add(digit)`", "undo the change")]
    [InlineData("memo-wrong-key", "leaves `index` out of its key", "a part of the key")]
    public void An_everyday_bug_is_named(string name, string cause, string advice, string line = Cases.Mark) =>
        AssertNamed("everyday", name, cause, advice, line);

    [Theory]
    [InlineData("audit-saves-again", "adds the work for the next", "AuditHook.Saved", "Publish(store, trails)")]
    [InlineData("growing-generic", "wrapped once more in each round", "generic type definitions")]
    [InlineData("revert-in-catch", "restores `before`, which fails too", "only once")]
    [InlineData("resolve-reenters", "hands the same value back to Assembly.Load", "PluginHost.Probe")]
    [InlineData("receive-sync-deep", "nests one level deeper", "make this a loop")]
    [InlineData("visits-twice", "Each child is visited twice", "each child once")]
    public void A_longer_cycle_is_named(string name, string cause, string advice, string line = Cases.Mark) =>
        AssertNamed("applications", name, cause, advice, line);

    [Theory]
    [InlineData("enumerator-forwards", "binds to this very method", "inner object")]
    [InlineData("indexer-self", "assigns to the indexer itself", "field")]
    [InlineData("binary-search-mid", "`(low + high) / 2` comes out equal to `low`", "strictly smaller")]
    [InlineData("factorial-negative", "`n` starts below 1", "`n <= 1`")]
    [InlineData("union-find-cycle", "0 → 1 → 2 → 0, through `Parent[x]`", "visited")]
    [InlineData("macro-expands", "grows by \":/bin\"", "base case")]
    [InlineData("paging-same-token", "comes out equal to `token`", "equals this one")]
    [InlineData("flatten-yields-self", "`node.Family` contains `node` itself", "Leave `node` out")]
    [InlineData("log-error-logs", "leads back to the code that has just failed", "cannot fail in the same way")]
    [InlineData("insert-drops-node", "is thrown away", "`node.Left = Insert(…)`")]
    [InlineData("factorial-overflows", "no longer fits in an int", "long")]
    [InlineData("past-the-end", "`index` = 3 is outside `items`", "one step earlier")]
    [InlineData("compare-to-swaps", "only swaps its values", "equal ones")]
    [InlineData("float-step", "0.9999999999999999", "`at >= 1`")]
    [InlineData("marks-after", "nothing is added to `seen` before the call", "not after it")]
    [InlineData("new-visited-set", "made anew in each call", "pass it down")]
    [InlineData("retry-not-counted", "`attempt++` passes the old value", "`attempt + 1`")]
    [InlineData("collection-changed-adds", "adds to the same collection", "ignore the change")]
    [InlineData("unsigned-below-zero", "wraps around from 0", "never below zero")]
    [InlineData("memo-never-stored", "again and again", "never stores a result")]
    [InlineData("palindrome-crosses", "from 1 to 2, past `right` = 1", "`left >= right`")]
    [InlineData("category-own-parent", "its own child", "Leave the parent out")]
    [InlineData("token-not-consumed", "`at` stays at 0", "Advance `at`")]
    [InlineData("getter-serializes-self", "JsonSerializer.Serialize", "Item.")]
    [InlineData("menu-loops-by-recursion", "or it has ended", "end of the input")]
    [InlineData("refresh-token-retry", "retries with the same arguments", "count of attempts")]
    [InlineData("ReplaceBringsBackPattern", "grows by", "stop where this piece is already there")]
    [InlineData("AsyncPagesSamePage", "gets the same arguments again", "add a base case")]
    [InlineData("GreaterUsesLess", "calls the operator >", "does not call the next")]
    [InlineData("BinaryDigitsOfNegative", "`n >> 1` comes out equal to `n`", "add a base case")]
    [InlineData("SumIndexGoesBack", "away from the base case", "Step toward the base case")]
    public void A_reported_bug_is_named(string name, string cause, string advice, string line = Cases.Mark) =>
        AssertNamed("reported", name, cause, advice, line);

    [Theory]
    [InlineData("README.md", "step-skips-up")]
    [InlineData("docs/finding-bugs.md", "step-skips-up")]
    [InlineData("docs/finding-bugs.md", "getter-self")]
    [InlineData("docs/finding-bugs.md", "field-as-local")]
    public void The_manual_shows_real_output(string page, string name) =>
        Assert.Contains(
            StagedCases.Of("everyday", name).Findings[0].Message.Split(" The stack guard")[0],
            File.ReadAllText(Paths.InRepository(page))
        );

    [Fact]
    public void A_call_to_the_base_class_of_a_library_is_no_bug() =>
        Shell
            .Rweave(
                "scan",
                "--check",
                Subject.Compile(
                    "class Items : System.Collections.ObjectModel.Collection<int> { protected override void ClearItems() => base.ClearItems(); public override bool Equals(object other) => base.Equals(other); }"
                )
            )
            .Succeeded();

    [Fact]
    public void The_cycle_of_a_record_names_its_members() =>
        Assert.Contains(
            "`Team.Coach` and `Coach.Team`",
            StagedCases.Of("everyday", "record-tostring").Findings[0].Message
        );

    [Theory]
    [MemberData(nameof(Correct))]
    public void A_correct_program_is_not_accused(string folder, string name)
    {
        var run = StagedCases.Of(folder, name);

        Assert.Equal("returned", run.Ending);
        Assert.DoesNotContain("RecursionLimitException", run.Out);
        Assert.DoesNotContain(run.Findings, finding =>
            finding.Severity == Severity.Error || finding.Kind is not ("repeated-work" or "failure-origin")
        );
    }

    [Fact]
    public void A_deep_program_that_fits_its_stack_unwoven_fits_it_traced() =>
        Assert.Equal("72006000\n", StagedCases.Of("everyday", "ok-deep-12000").Out);

    [Fact]
    public void Cyclic_data_behind_a_lazy_query_is_not_called_deep() =>
        Assert.Equal("runaway", StagedCases.Of("reported", "RolesInheritEachOther").Findings[0].Kind);

    [Fact]
    public void An_overflow_that_tracing_may_have_caused_says_so() =>
        Assert.Contains(
            "may have fitted without it. To find out, give rweave --mode guard.",
            Subject
                .Traced("public static long Sum(int n) => n == 0 ? 0 : n + Sum(n - 1);")
                .Throws<RecursionLimitException>("Sum", 18_000)
                .Message
        );

    [Theory]
    [InlineData("trace", "step-skips-up", "  Cause, at StepSkipsUp.cs:")]
    [InlineData("guard", "post-decrement", "`n--` passes the old value")]
    [InlineData("guard", "step-skips-up", "The IL alone does not show")]
    public void The_exception_gives_the_verdict_in_its_second_line(string mode, string name, string words) =>
        Assert.Contains(words, Cases.Run(Cases.Woven("everyday", $"--mode {mode}"), name).Out.Split('\n')[1]);

    [Fact]
    public void The_exception_gives_the_kind_of_its_cause()
    {
        var subject = Subject.Of(
            "public static int Same(int n) => n == 0 ? 0 : 1 + Same(n); public static int Down(int n) => n == 0 ? 0 : 1 + Down(n - 2);"
        );

        Assert.Equal("no-progress", subject.Throws<RecursionLimitException>("Same", 1).Cause);
        Assert.Null(subject.Throws<RecursionLimitException>("Down", 1).Cause);
    }

    [Theory]
    [InlineData("everyday", 12)]
    [InlineData("reported", 18)]
    public void Scan_warns_only_of_marked_bugs_and_check_gates_on_them(string folder, int least)
    {
        var outcome = Shell.Rweave("scan", Cases.Compiled(folder), "--check", "--json");
        var warnings = outcome.Json.GetProperty("warnings").EnumerateArray().ToList();

        Assert.Equal(1, outcome.ExitCode);
        Assert.InRange(warnings.Count, least, 2 * least);
        Assert.All(warnings, warning =>
            Assert.Contains(
                Cases.Mark,
                File.ReadLines(warning.GetProperty("file").GetString()!)
                    .ElementAt(warning.GetProperty("line").GetInt32() - 1)
            )
        );
        Shell.Rweave("scan", Cases.Compiled(folder)).Succeeded();
        Shell.Rweave("scan", Cases.Compiled("applications"), "--check").Succeeded();
    }

    private static void AssertNamed(string folder, string name, string cause, string advice, string line)
    {
        var finding = StagedCases.Of(folder, name).Findings[0];

        Assert.Contains(cause, finding.Message);
        Assert.Contains(advice, finding.Advice);
        Assert.Contains(line, Cases.LineOf(finding));
    }
}

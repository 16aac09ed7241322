namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>Everyday bugs get their cause and their line, and correct programs are left in peace.</summary>
public sealed class CauseTests
{
    public static IEnumerable<object[]> Correct =>
        from folder in StagedCases.Folders
        from type in StagedCases.TypesOf(folder)
        let name = type.Split('.')[^1]
        where name.StartsWith("Ok", StringComparison.Ordinal) && (folder != "layered" || name == "OkEnumerator")
        select new object[] { folder, name };

    [Theory]
    [InlineData("getter-self", "reads `Name` itself", "Did you mean the field `name`?")]
    [InlineData("two-setters", "Each setter sets the other", "field directly")]
    [InlineData("op-eq-null", "`a == null` calls this very operator", "`a is null`")]
    [InlineData("overload-params", "binds to the same overload", "`base.`")]
    [InlineData("override-this", "not the base class's Save", "`base.Save(validate)`")]
    [InlineData("ctor-mutual", "Each constructor makes the other's type", "pass it to the other")]
    [InlineData("singleton-getter", "reads `Instance` itself", "the field `instance`")]
    [InlineData("event-inpc", "raises the event PropertyChanged", "ignore the event that it causes itself")]
    [InlineData("json-converter", "for its own type", "not registered")]
    [InlineData("dispose-loop", "Dispose(bool) calls Dispose()", "`base.Dispose(disposing)`")]
    [InlineData("lazy-self-capture", "already holds the query itself", "`.ToList()`")]
    [InlineData("left-recursion", "before it has consumed", "left recursion")]
    [InlineData("wrong-variable", "its own parameter `folder`", "the loop's variable")]
    [InlineData("post-decrement", "`n--` passes the old value", "Pass `n - 1`")]
    [InlineData("quicksort-bounds", "`low` stays at 0 and `high` at 2", "strictly smaller")]
    [InlineData("mergesort-base", "`items.Length` stays at 1", "Widen the base case")]
    [InlineData("step-skips-base", "went from 1 to -1, past 0", "`n <= 0`")]
    [InlineData("step-skips-up", "went from 9 to 12, past `target`", "`position >= target`")]
    [InlineData("double-nan", "`guess` is infinite", "not finite", "Math.Abs(")]
    [InlineData("dfs-no-visited", "\"web\" → \"auth\" → \"data\" → \"web\"", "visited")]
    [InlineData("flood-same-colour", "Each round writes to `grid`, and yet", "what this test looks for")]
    [InlineData("retry-sync", "from its catch of IOException", "count of attempts")]
    [InlineData("retry-async-slow", "comes round again is Get(path: \"orders\")", "limit how often")]
    [InlineData("exponential-hang", "The same calls are made again and again", "dictionary")]
    [InlineData("flood-too-deep", "through `grid` by `x` and `y`", "into a loop", "Fill(grid, x")]
    [InlineData("parser-deep-input", "`position` goes from", "into a loop", "(")]
    [InlineData("null-child", "passed `node.Right`, which was null", "`node == null`", "node.Left == null")]
    [InlineData("ignored-return", "is thrown away", "Return it")]
    [InlineData("static-accumulator", "The static field `total`", "as an argument")]
    [InlineData("field-as-local", "`left` is used as a local", "a local variable")]
    [InlineData("no-undo-list", "`path.Add(digit)`", "undo the change")]
    [InlineData("memo-wrong-key", "leaves `index` out of its key", "a part of the key")]
    public void An_everyday_bug_is_named(string name, string cause, string advice, string line = Cases.Mark) =>
        AssertNamed("everyday", name, cause, advice, line);

    [Theory]
    [InlineData(
        "audit-saves-again",
        "AuditHook.Saved calls AuditHook.Publish, which calls Store.Commit",
        "",
        "Publish(store, trails)"
    )]
    [InlineData("growing-generic", "`type` grows in every round", "generic type definitions")]
    [InlineData("revert-in-catch", "from its catch of DirectoryNotFoundException", "count of attempts")]
    [InlineData("resolve-reenters", "`cache` is tested", "")]
    [InlineData("receive-sync-deep", "`link.wire`'s position goes from", "into a loop")]
    [InlineData("visits-twice", "Each child is visited twice", "each child once")]
    public void A_longer_cycle_is_named(string name, string cause, string advice, string line = Cases.Mark) =>
        AssertNamed("applications", name, cause, advice, line);

    [Theory]
    [InlineData("enumerator-forwards", "comes back to this very method", "inner object")]
    [InlineData("indexer-self", "assigns to the indexer itself", "field")]
    [InlineData("binary-search-mid", "passes `(low + high) / 2`", "strictly smaller")]
    [InlineData("factorial-negative", "away from 1", "`n <= 1`")]
    [InlineData("union-find-cycle", "0 → 1 → 2 → 0, through `Parent[x]`", "visited")]
    [InlineData("macro-expands", "`text` grows in every round", "")]
    [InlineData("paging-same-token", "All(token: \"p2\")", "another value")]
    [InlineData("flatten-yields-self", "leads back to itself, through `node.Family`", "lead somewhere else")]
    [InlineData("log-error-logs", "from its catch of IOException", "count of attempts")]
    [InlineData("insert-drops-node", "is thrown away", "`node.Left = Insert(…)`")]
    [InlineData("factorial-overflows", "no longer fits in an int", "long")]
    [InlineData("past-the-end", "`index` = 3 is outside `items`", "one step earlier")]
    [InlineData("compare-to-swaps", "goes round 2 objects", "")]
    [InlineData("float-step", "0.9999999999999999", "`at >= 1`")]
    [InlineData("marks-after", "`seen` is tested on line 71, and", "before the call")]
    [InlineData("new-visited-set", "The data has a cycle", "visited")]
    [InlineData("retry-not-counted", "`attempt++` passes the old value", "`attempt + 1`")]
    [InlineData("collection-changed-adds", "calls Collection.Add, which leads to Run.lambda", "")]
    [InlineData("unsigned-below-zero", "has wrapped around", "never below zero")]
    [InlineData("memo-never-stored", "again and again", "never stores a result")]
    [InlineData("palindrome-crosses", "from 1 to 2, past `right`", "`left >= right`")]
    [InlineData("category-own-parent", "Category { Id: 0, ParentId: 0 }, leads back to itself", "lead somewhere else")]
    [InlineData("token-not-consumed", "Parser { at: 0 }", "before the call")]
    [InlineData("getter-serializes-self", "JsonSerializer.Serialize", "")]
    [InlineData("menu-loops-by-recursion", "Input`'s position stays at 0", "limit how often")]
    [InlineData("refresh-token-retry", "Send(path: \"/me\")", "limit how often")]
    [InlineData("ReplaceBringsBackPattern", "`text` grows in every round", "")]
    [InlineData("AsyncPagesSamePage", "`page` stays at 0", "add a base case")]
    [InlineData("GreaterUsesLess", "calls the operator >", "does not call the next")]
    [InlineData("BinaryDigitsOfNegative", "passes `n >> 1`", "add a base case")]
    [InlineData("SumIndexGoesBack", "away from `items.Length`", "Step toward the base case")]
    public void A_reported_bug_is_named(string name, string cause, string advice, string line = Cases.Mark) =>
        AssertNamed("reported", name, cause, advice, line);

    [Theory]
    [InlineData("margin-hides-loop", "leads back to itself, through the items of `entries`", "visited", "Entry(entry")]
    [InlineData("noted-too-late", "`renumbered` is tested on line 31, and", "before the call")]
    [InlineData("counts-deposits", "raises the event Changed", "ignore the event")]
    [InlineData("dispatcher-blamed", "Range { Name: \"North\" } → Range { Name: \"South\" }", "visited")]
    [InlineData("thorns", "`Health` is tested on line 16, and", "before the call", "Health -=")]
    [InlineData("equal-not-same", "is a new object each time, but equal", "", "(")]
    [InlineData("split-batch-of-one", "`batch.Spans.Count` stays at 1", "a length of 1")]
    [InlineData("events-cleared-late", "`entity.Raised` is tested", "before the call")]
    [InlineData("nan-binding", "is NaN", "`Equals`")]
    [InlineData("depth-skips-lists", "leads back to itself", "visited", "dumper.Dump(item")]
    [InlineData("page-token-stale", "CollectAsync(query: Query", "something that has changed")]
    [InlineData("ok-deep-feed", "`feed.todo` goes from", "into a loop", "Walk(feed)")]
    [InlineData("ok-deep-blank-lines", "`lines.reader`'s position goes from", "into a loop", "Read()")]
    public void A_cycle_through_layers_is_named(string name, string cause, string advice, string line = Cases.Mark) =>
        AssertNamed("layered", name, cause, advice, line);

    [Theory]
    [InlineData("ok-ctrlc-tours")]
    [InlineData("ok-timeout-export")]
    public void A_correct_program_that_is_interrupted_gets_no_error(string name)
    {
        var run = StagedCases.Of("layered", name);

        Assert.Equal("interrupted", run.Ending);
        Assert.DoesNotContain(run.Findings, finding => finding.Severity == Severity.Error);
    }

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

    [Theory]
    [InlineData("static int F(object v) => v is int n ? F((System.Numerics.BigInteger)n) : 0;")]
    [InlineData("static int F(object v) => v is DayOfWeek ? F((int)v) : 0;")]
    [InlineData("static int F(decimal d) => d % 1 != 0 ? F((int)d) : 0;")]
    public void A_value_that_is_converted_is_not_unchanged(string source) =>
        Assert.Empty(
            Shell.Rweave("scan", Subject.Compile(source), "--json").Json.GetProperty("warnings").EnumerateArray()
        );

    [Fact]
    public void The_cycle_of_a_record_names_its_members() =>
        Assert.Contains("at `this.Coach.Team`", StagedCases.Of("everyday", "record-tostring").Findings[0].Message);

    [Theory]
    [MemberData(nameof(Correct))]
    public void A_correct_program_is_not_accused(string folder, string name)
    {
        var run = StagedCases.Of(folder, name);

        Assert.Equal("returned", run.Ending);
        Assert.DoesNotContain("RecursionLimitException", run.Out);
        Assert.DoesNotContain(
            run.Findings,
            finding => finding.Severity == Severity.Error || finding.Kind is not ("repeated-work" or "failure-origin")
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
    [InlineData("guard", "step-skips-up", "in the last rounds, away from `target`")]
    public void The_exception_gives_the_verdict_in_its_second_line(string mode, string name, string words) =>
        Assert.Contains(words, Cases.Run(Cases.Woven("everyday", $"--mode {mode}"), name).Out.Split('\n')[1]);

    [Fact]
    public void The_exception_gives_the_kind_of_its_cause()
    {
        var subject = Subject.Of(
            "public static int Same(int n) => n == 0 ? 0 : 1 + Same(n); public static int Down(int n) => n == 0 ? 0 : 1 + Down(n - 2);"
                + "public static int Dice(int n) => Random.Shared.NextDouble() > n ? 0 : 1 + Dice(n);"
        );

        Assert.Equal("no-progress", subject.Throws<RecursionLimitException>("Same", 1).Cause);
        Assert.Equal("missed-base-case", subject.Throws<RecursionLimitException>("Down", 1).Cause);
        Assert.Null(subject.Throws<RecursionLimitException>("Dice", 1).Cause);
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
        Assert.All(
            warnings,
            warning =>
                Assert.Contains(
                    Cases.Mark,
                    File.ReadLines(warning.GetProperty("file").GetString()!)
                        .ElementAt(warning.GetProperty("line").GetInt32() - 1)
                )
        );
        Shell.Rweave("scan", Cases.Compiled(folder)).Succeeded();
    }

    [Theory]
    [InlineData("applications")]
    [InlineData("layered")]
    [InlineData("bystanders")]
    public void Where_nothing_is_proved_there_is_no_warning(string folder) =>
        Assert.Empty(
            Shell.Rweave("scan", Cases.Compiled(folder), "--json").Json.GetProperty("warnings").EnumerateArray()
        );

    [Theory]
    [InlineData("abstract", "virtual", 0)]
    [InlineData("", "virtual", 0)]
    [InlineData("", "", 1)]
    public void Two_members_that_default_to_each_other_are_a_bug_only_where_neither_can_be_overridden(
        string ofClass,
        string ofMembers,
        int warnings
    )
    {
        var library = Subject.Compile(
            $$"""
            public {{ofClass}} class Format
            {
                public {{ofMembers}} long Bytes(int values) => 8 * Words(values);
                public {{ofMembers}} long Words(int values) => Bytes(values) / 8;
            }
            """
        );

        Assert.Equal(warnings, Shell.Rweave("scan", library, "--json").Json.GetProperty("warnings").GetArrayLength());
    }

    private static void AssertNamed(string folder, string name, string cause, string advice, string line)
    {
        var finding = StagedCases.Of(folder, name).Findings[0];

        Assert.Contains(cause, finding.Message);
        Assert.Contains(advice, finding.Advice);
        Assert.Contains(line, Cases.LineOf(finding));
    }
}

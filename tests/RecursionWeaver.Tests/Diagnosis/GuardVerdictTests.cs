namespace RecursionWeaver.Tests.Diagnosis;

/// <summary>What a refusal says in a Release build, where nothing is recorded.</summary>
public sealed class GuardVerdictTests
{
    private static readonly Subject Shop = Subject.Of(
        """
        public class Category { public int Id; public string Name, Secret; public Category Parent; }
        public struct Cursor { public int At; }
        static int Up(Category at, string note, string password) => at == null ? 0 : 1 + Up(at.Parent, note, password);
        static Category Make(int id, Category parent) => new() { Id = id, Name = "Ada's shoes", Secret = "hunter2", Parent = parent };
        public static int Ring() { var first = Make(901, null); return Up(first.Parent = Make(902, first), "Ada's note", "hunter2"); }
        public static int Chain() => Up(Enumerable.Range(0, 100_000).Aggregate((Category)null, (parent, id) => Make(id, parent)), "", "");
        static int Read(ref Cursor cursor, ReadOnlySpan<byte> input, out int unused) { unused = 0; return cursor.At++ == input.Length ? 0 : 1 + Read(ref cursor, input, out _); }
        public static int Reading() { var cursor = new Cursor(); return Read(ref cursor, new byte[500_000], out _); }
        public class Scope { public Scope Outer; public string Name = "same"; }
        static int Enter(Scope scope) => scope.Name == "" || scope.Outer?.Name == "" ? 0 : 1 + Enter(new Scope { Outer = scope });
        public static int NewScopes() => Enter(new());
        public class Box { public Box Inner; public virtual Box Open() => Inner; }
        static int Unpack(Box box) => box == null ? 0 : 1 + Unpack(box.Open());
        public static int EqualBoxes() => Unpack(Enumerable.Range(0, 100_000).Aggregate((Box)null, (inner, _) => new() { Inner = inner }));
        static int left;
        static int Drain() => left-- <= 0 ? 0 : 1 + Drain();
        public static int Draining() { left = 500_000; return Drain(); }
        static int Limited(Category at, int depth) => depth > 10_000_000 ? throw new InvalidOperationException() : at == null ? 0 : 1 + Limited(at.Parent, depth + 1);
        public static int BelowLimit() { var only = Make(1, null); return Limited(only.Parent = only, 0); }
        """
    );

    [Fact]
    public void Cyclic_data_is_shown_by_its_numbers_and_by_none_of_its_strings()
    {
        var refusal = Shop.Throws<RecursionLimitException>("Ring");

        Assert.Equal("no-progress", refusal.Cause);
        Assert.Matches(
            @"a cycle: `at` goes Category \{ Id: 90\d \} → Category \{ Id: 90\d \} → .*, through `at.Parent`",
            refusal.Message
        );
        Assert.DoesNotMatch(@"Ada|hunter2|[/\\]", refusal.Message);
    }

    [Fact]
    public void The_round_has_the_strings_that_are_not_redacted()
    {
        var round = Shop.Throws<RecursionLimitException>("Ring").Round;

        Assert.Equal(2, round.Count);
        Assert.Contains(
            "Up(at: Category { Id: 901, Name: \"Ada's shoes\" }, note: \"Ada's note\", password: <redacted>)",
            round
        );
    }

    [Theory]
    [InlineData("Chain", "too-deep", "through `Category.Parent`")]
    [InlineData("NewScopes", "no-progress", "`scope` is a new object each time")]
    [InlineData("EqualBoxes", "too-deep", "through `Box.Inner`")]
    [InlineData("Reading", "too-deep", "`cursor.At` goes from")]
    [InlineData("Draining", "too-deep", "`left` goes from")]
    [InlineData("BelowLimit", "no-progress", "The limit `depth > 10000000` is too high")]
    public void The_last_rounds_decide(string start, string cause, string words)
    {
        var refusal = Shop.Throws<RecursionLimitException>(start);

        Assert.Contains(words, refusal.Message);
        Assert.Equal(cause, refusal.Cause);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(200)]
    public void A_program_that_goes_one_call_deeper_each_time_still_has_its_last_rounds_sampled(int fields)
    {
        var names = string.Join(", ", Enumerable.Range(0, fields).Select(number => $"F{number}"));
        var subject = Subject.Of(
            $$"""
            public class Wide { public Wide Parent; public int {{names}}; }
            static int Up(Wide at) => at == null ? 0 : 1 + Up(at.Parent);
            public static void Grow() { Wide last = null; while (true) Up(last = new() { Parent = last }); }
            """
        );

        var refusal = Subject.OnOwnThread(() => subject.Call("Grow"), stackSize: 768 << 10);

        Assert.Equal("too-deep", Assert.IsType<RecursionLimitException>(refusal).Cause);
    }

    [Fact]
    public void Running_out_of_MaxStack_withdraws_deep()
    {
        var subject = Subject.Traced(
            "public static int Sum(int n) => n == 0 ? 0 : n + Sum(n - 1);",
            "--on-overflow",
            "continue",
            "--max-stack",
            "4MB"
        );

        var refusal = subject.Throws<RecursionLimitException>("Sum", 10_000_000);

        Assert.Null(refusal.Cause);
        Assert.DoesNotContain("--on-overflow", refusal.Message);
    }

    [Fact]
    public void The_exception_and_the_trace_give_one_verdict_and_one_depth()
    {
        var run = StagedCases.Of("layered", "dispatcher-blamed");
        var finding = Assert.Single(run.Findings);
        var (verdict, depth) = finding.Message.Split(" The stack guard stopped it") is [var cause, var rest]
            ? (cause, rest)
            : default;

        Assert.Contains(verdict, run.Out);
        Assert.Contains($"overflow the stack{depth}", run.Out);
        Assert.Equal((finding.File, finding.Line), (finding.Places[0].File, finding.Places[0].Line));
    }
}

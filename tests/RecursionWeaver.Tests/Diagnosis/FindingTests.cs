using System.Reflection;
using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Tests.Diagnosis;

public sealed class FindingTests
{
    private static readonly string Correct = new Compiler("Correct").Fixtures("Subjects");
    private static readonly Subject[] Variants =
    [
        .. new[] { "values", "snapshot" }.Select(capture => new Subject(
            Subject.Weave(Correct, "--mode", "trace", "--capture", capture)
        )),
    ];

    public static TheoryData<string> CorrectPrograms =>
        [
            .. Variants[0]
                .Assembly.GetType("Subjects.Correct")!
                .GetMethods(BindingFlags.Public | BindingFlags.Static)
                .Select(method => method.Name),
        ];

    [Theory]
    [MemberData(nameof(CorrectPrograms))]
    public void A_correct_program_gets_no_error(string program) =>
        Assert.All(
            Variants,
            subject =>
            {
                var trace = subject.Trace($"Subjects.Correct.{program}");
                string[] noted = program switch
                {
                    "NaiveFibonacci" or "Ackermann" => ["repeated-work"],
                    "TourThatRevisitsCountedNodes" when subject == Variants[1] => ["mutation-leak"],
                    _ => [],
                };

                Assert.Equal(CallOutcome.Returned, trace.Roots[0].Outcome);
                Assert.Equal(
                    noted.Select(kind => $"Note {kind}"),
                    trace.Diagnose().Select(finding => $"{finding.Severity} {finding.Kind}")
                );
            }
        );

    [Theory]
    [InlineData("no-progress", "F(5)", "static int F(int n) => F(n / 2) + 1;", "F calls itself on every path")]
    [InlineData("no-progress", "F()", "static int F() => G() + 1; static int G() => F() + 1;", "F() calls G()")]
    [InlineData(
        "no-progress",
        "F(0)",
        "static int F(int node) => F((node + 1) % 5) + 1;",
        "F calls itself on every path"
    )]
    [InlineData(
        "wrong-direction",
        "F(1)",
        "static int F(int n) => n == 0 ? 0 : F(n + 1);",
        "`n` goes from 1 to 301, away from 0"
    )]
    [InlineData(
        "wrong-direction",
        "F(\"a\")",
        "static int F(string s) => F(s + \"a\");",
        "F calls itself on every path"
    )]
    [InlineData("wrong-direction", "F([])", "static int F(int[] a) => F([.. a, 1]);", "F calls itself on every path")]
    [InlineData(
        "missed-base-case",
        "F(0, 9)",
        "static int F(int i, int end) => i == end ? 0 : F(i + 2, end);",
        "`i` went from 8 to 10, past `end`"
    )]
    [InlineData(
        "missed-base-case",
        "F(5, 0)",
        "static int F(int n, int sum) => n == 0 ? sum : F(n - 2, sum + 1);",
        "`n` went from 1 to -1, past 0"
    )]
    [InlineData(
        "missed-base-case",
        "F(-1)",
        "static int F(int n) => n == 0 ? 1 : n * F(n - 1);",
        "`n` goes from -1 to -301, away from 0"
    )]
    [InlineData(
        "too-deep",
        "F(9999, 0)",
        "static int F(int n, int sum) => n == 0 ? sum : F(n - 1, sum + n);",
        "`n` goes from 9999 to 9"
    )]
    [InlineData(
        "too-deep",
        "F(0, 9999)",
        "static int F(int i, int end) => i == end ? 0 : F(i + 1, end);",
        "`i` goes from 0 to 300"
    )]
    [InlineData(
        "too-deep",
        "F(new int[999], 0)",
        "static int F(int[] a, int i) => i == a.Length ? 0 : F(a, i + 1);",
        "`i` goes from 0 to 300"
    )]
    [InlineData(
        "too-deep",
        "F(new LinkedList<int>(new int[999]).First, 0)",
        "static int F(LinkedListNode<int> node, int depth) => node == null ? depth : F(node.Next, depth + 1);",
        "more of them lie ahead, with no cycle"
    )]
    [InlineData(
        "runaway",
        "F(new string('a', 999))",
        "static int F(string password) => password == \"\" ? 0 : F(password[1..]);",
        "may depend on `password`, and its value is withheld"
    )]
    public void A_runaway_is_named(string kind, string start, string source, string message)
    {
        var finding = Assert.Single(
            Subject
                .Traced($"public static int Run() => {start}; {source}", "--max-depth", "300")
                .Trace("Run")
                .Diagnose()
        );

        Assert.Equal((kind, Severity.Error, 2), (finding.Kind, finding.Severity, finding.Call.SourceLine));
        Assert.Contains(message, finding.Message);
        Assert.Contains("S.F", finding.Cycle);
    }

    [Fact]
    public void Objects_that_are_alike_but_were_there_before_are_not_taken_for_new_ones()
    {
        var subject = Subject.Traced(
            "class Box { public Box Inner; public virtual Box Open() => Inner; } static int F(Box box) => box == null ? 0 : F(box.Open()) + 1;"
                + "public static int Run() => F(Enumerable.Range(0, 305).Aggregate((Box)null, (inner, _) => new() { Inner = inner }));",
            "--max-depth",
            "300"
        );

        Assert.Matches("^(runaway|too-deep)$", Assert.Single(subject.Trace("Run").Diagnose()).Kind);
    }

    [Fact]
    public void With_snapshots_progress_in_a_field_is_seen()
    {
        var subject = Subject.Traced(
            "class P(string text) { int at; public int Nest() => text[at++] == '(' ? Nest() + 1 : 0; } public static int Run() => new P(new string('(', 999)).Nest();",
            "--max-depth",
            "300",
            "--capture",
            "snapshot"
        );

        Assert.Contains("`at` goes from ", Assert.Single(subject.Trace("Run").Diagnose()).Message);
    }

    [Fact]
    public void Repeated_work_says_how_many_calls_memoizing_saves()
    {
        var finding = Assert.Single(Variants[0].Trace("Subjects.Correct.NaiveFibonacci").Diagnose());

        Assert.Equal(177 - 19, finding.SavedCalls);
    }

    [Fact]
    public void The_origin_of_a_failure_is_found_through_wrappers()
    {
        var subject = Subject.Traced(
            "public static int F(int n) { if (n == 0) return 1 / n; try { return F(n - 1); } catch (Exception e) { throw new IOException(\"wrapped\", e); } }"
        );

        var finding = Assert.Single(subject.Trace("F", 3).Diagnose());

        Assert.Equal(("failure-origin", Severity.Error, 4L), (finding.Kind, finding.Severity, finding.Call.Id));
        Assert.StartsWith("F(n: 0), at depth 3, threw DivideByZeroException", finding.Message);
        Assert.Equal([0, 1, 2, 3], finding.Evidence.Select(call => call.Depth));
    }

    [Theory]
    [InlineData(100, "It ended at depth 100, in OutOfMemoryException")]
    [InlineData(3, "at depth 3, threw OutOfMemoryException")]
    public void Memory_that_runs_out_far_down_is_put_down_to_the_recursion(int depth, string message)
    {
        var subject = Subject.Traced(
            "public static int F(int n) => n == 0 ? new long[int.MaxValue].Length : 1 + F(n - 1);"
        );

        Assert.Contains(message, Assert.Single(subject.Trace("F", depth).Diagnose()).Message);
    }

    [Fact]
    public void An_iterator_that_is_left_open_holds_back_only_so_many_calls()
    {
        var subject = Subject.Traced(
            """
            static IEnumerable<int> Tokens(int n) { yield return Count(1); if (n > 0) foreach (var one in Tokens(n - 1)) yield return one; }
            static int Count(int n) => n == 0 ? 0 : 1 + Count(n - 1);
            public static void Run() { var tokens = Tokens(1).GetEnumerator(); tokens.MoveNext(); for (var at = 0; at < 50; at++) Count(1); tokens.MoveNext(); }
            """
        );
        var (order, open, mostBehind, behind) = (new TreeOrder(mostHeld: 10), new Stack<CallNode>(), 0, 0);

        foreach (var next in subject.Trace("Run").ReadEvents())
        {
            order.Add(next);
            for (behind++; order.TryTake(out var ready); behind--)
            {
                Assert.Same(ready.IsExit ? ready.Call : ready.Call.Parent, open.FirstOrDefault());
                if (ready.IsExit)
                {
                    open.Pop();
                }
                else
                {
                    open.Push(ready.Call);
                }
            }

            mostBehind = Math.Max(mostBehind, behind);
        }

        Assert.Empty(open);
        Assert.InRange(mostBehind, 10, 30);
    }

    [Fact]
    public void An_iterator_that_is_kept_in_a_field_is_not_put_down_to_a_call_that_makes_another()
    {
        var subject = Subject.Traced(
            """
            public class Joined { public IEnumerator<int> Part; public bool Step() {
                if (Part.MoveNext()) return true;
                Part = All(this).GetEnumerator(); return false; } }
            static IEnumerable<int> All(Joined joined) { while (joined.Step()) yield return 1; }
            public static bool Run() => Enumerable.Range(0, 1000).Aggregate(new Joined(), (inner, _) => new() { Part = All(inner).GetEnumerator() }).Step();
            """,
            "--max-depth",
            "300"
        );

        var lines = Assert.Single(subject.Trace("Run").Diagnose()).Places.Select(place => place.Line);

        Assert.Equal([3, 5], lines.Order());
    }

    [Theory]
    [InlineData(
        "static void F(int n, List<int> path) { for (var i = 0; i < 2 && n > 0; i++) { path.Add(i); F(n - 1, path); } }",
        "left behind for a sibling"
    )]
    [InlineData(
        "static List<int> shared = new(); static List<int> F(int n, List<int> _) { if (n > 0) { F(n - 1, null); return F(n - 1, null); } shared.Add(1); return shared; }",
        "is returned as [1] and later as [1, 1]"
    )]
    public void Changes_that_may_be_meant_are_notes(string source, string message)
    {
        var findings = Subject
            .Traced($"{source} public static void Run() => F(2, new());", "--capture", "snapshot")
            .Trace("Run")
            .Diagnose();

        Assert.Contains(
            message,
            Assert.Single(findings, finding => finding is { Kind: "mutation-leak", Severity: Severity.Note }).Message
        );
    }

    [Fact]
    public void A_suspicion_is_left_out_where_a_runaway_explains_the_failure()
    {
        var subject = Subject.Traced(
            """
            static string Mark(int level) { if (level > 0) Mark(level - 1); return level == 0 ? "base" : null; }
            public static int Scan(int rounds) { Mark(2); return rounds == 0 ? 0 : 1 + Scan(rounds); }
            """
        );

        Assert.Equal(["dropped-result"], subject.Trace("Scan", 0).Diagnose().Select(finding => finding.Kind));
        Assert.Equal(["no-progress"], subject.Trace("Scan", 1).Diagnose().Select(finding => finding.Kind));
    }
}

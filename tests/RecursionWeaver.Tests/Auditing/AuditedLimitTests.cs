using System.Globalization;
using System.Text.RegularExpressions;

namespace RecursionWeaver.Tests.Auditing;

/// <summary>What an audit says of each kind of limit, and that the programs bear it out.</summary>
public sealed class AuditedLimitTests
{
    private static readonly List<(string Type, string Words)> Classes =
    [
        .. from space in new[] { "Bounded", "Unbounded" }
        from match in Regex.Matches(
            File.ReadAllText(Paths.Fixture($"Cases/limits/{space}.cs")),
            @"(?m)^(?:// (.*?)\r?\n)?public class (\w+)"
        )
        select ($"{space}.{match.Groups[2].Value}", match.Groups[1].Value),
    ];

    private static IEnumerable<string> Names(string space) =>
        Classes.Select(one => one.Type).Where(type => type.StartsWith($"{space}.", StringComparison.Ordinal));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_class_is_on_its_side_for_its_reason(bool optimize)
    {
        var all = Audit.Of(new Compiler("Limits", optimize) { IsProgram = true }.Fixtures("Cases/limits"));

        Assert.InRange(Classes.Count, 55, 200);
        Assert.All(
            Classes,
            one =>
            {
                var own = all.FindAll(recursion => recursion.IsIn(one.Type));
                Assert.Contains(own, recursion => recursion.Text.Contains(one.Words));
                Assert.Equal(Names("Bounded").Contains(one.Type), own.TrueForAll(recursion => recursion.Bounded));
            }
        );
    }

    [Fact]
    public void The_bounded_classes_end_and_the_others_kill_their_process()
    {
        var (shell, program) = (
            new Shell { Variables = { ["DOTNET_DbgEnableMiniDump"] = "0" } },
            Cases.Compiled("limits")
        );

        Assert.Equal(
            string.Concat(Names("Bounded").Select(name => $"{name} ended\n")),
            shell.Dotnet([program, .. Names("Bounded")]).Succeeded().Out
        );
        Assert.All(Names("Unbounded"), name => Assert.StartsWith("Stack overflow.", shell.Dotnet(program, name).Error));
    }

    [Fact]
    public void Each_sample_is_right_and_its_depth_is_within_a_factor_of_two()
    {
        var all = Audit.Of(Cases.Compiled("audit"));
        var rows = File.ReadLines(Paths.Fixture("Cases/audit/expected.tsv"))
            .Skip(1)
            .Select(line => line.Split('\t'))
            .ToList();

        Assert.Equal(rows.Count, all.Count);
        Assert.All(
            rows,
            row =>
            {
                var recursion = Assert.Single(all, one => one.IsIn($"AuditShared.{row[1]}"));
                Assert.Equal(row[2] == "yes", recursion.Bounded);
                Assert.Contains($"AuditShared.{row[1]}.{row[3]}", recursion.EntryPoints);
                if (!recursion.Bounded)
                {
                    Assert.InRange(recursion.DepthOn1MB / double.Parse(row[4], CultureInfo.InvariantCulture), 0.5, 2);
                }
            }
        );
    }

    [Fact]
    public void The_manual_shows_what_is_printed()
    {
        var printed = Shell.Rweave("audit", Cases.Compiled("audit"));

        Assert.Equal(1, printed.ExitCode);
        Assert.All(
            Manual.Blocks("docs/audit.md", "text").First().Split('\n'),
            line => Assert.Contains(line, printed.Out)
        );
    }

    [Theory]
    [InlineData("--mode guard")]
    [InlineData("--mode trace")]
    [InlineData("--mode guard --max-depth 100")]
    [InlineData("--mode guard --on-overflow continue")]
    [InlineData("--runtime none")]
    public void Our_own_guard_bounds_what_it_covers(string options)
    {
        var woven = Subject.Weave(Cases.Compiled("audit"), [.. options.Split(' '), "--exclude", "*.InstallPlanner.*"]);

        var all = Audit.Of(woven);

        Assert.Equal(["AuditShared.InstallPlanner.Visit"], Assert.Single(all, one => !one.Bounded).Methods);
        Assert.Matches(
            "guard checks the stack|stack is checked",
            all.First(one => one.IsIn("AuditShared.Calculator")).Text
        );
    }

    [Fact]
    public void A_large_group_is_broken_into_short_cycles_and_the_surest_come_first()
    {
        var overrides = Enumerable
            .Range(0, 400)
            .Select(number =>
                $"public class N{number} : Node {{ public override int Size() => 1 + Next.Size() + Real(Next); }}"
            );
        var library = new Compiler().Source(
            "public abstract class Node { public Node Next; public abstract int Size(); protected static int Real(Node n) => n == null ? 0 : n.Size() + Real(n.Next); }"
                + string.Concat(overrides)
        );

        var all = Audit.Of(library);

        Assert.Equal(["Node.Real"], all[0].Methods);
        Assert.Equal(401, all.Count);
        Assert.All(all, one => Assert.Single(one.Methods));
    }

    [Fact]
    public void A_call_of_a_librarys_base_class_is_a_recursion_only_where_that_calls_back()
    {
        var library = new Compiler().Source(
            """
            using System.Linq.Expressions;
            public class Rewriter : ExpressionVisitor { protected override Expression VisitBinary(BinaryExpression node) => base.VisitBinary(node); }
            public class Names : System.Collections.ObjectModel.Collection<string> { protected override void ClearItems() => base.ClearItems(); }
            public class Owner(IDisposable inner) : IDisposable { public void Dispose() => inner.Dispose(); }
            """
        );

        Assert.Equal(["Rewriter.VisitBinary"], Assert.Single(Audit.Of(library)).Methods);
    }

    [Fact]
    public void Generated_code_and_helpers_that_take_a_lambda_are_no_recursion_of_the_users()
    {
        var library = new Compiler().Source(
            """
            [System.CodeDom.Compiler.GeneratedCode("a", "1")] public static class Made { public static int Go(int n) => n == 0 ? 0 : Go(n - 1); }
            public record Unused(int Id, Unused Next);
            public record Compared(int Id, Compared Next);
            public static class Shop
            {
                public static bool Same(Compared a, Compared b) => a == b;
                static int Retry(Func<int> work) { try { return work(); } catch (IOException) { return work(); } }
                public static int Price() => Retry(() => 3);
                public static int Total(int[] all) => Retry(() => Price() + all.Sum(one => one * 2));
            }
            """
        );

        Assert.All(
            Audit.Of(library),
            one => Assert.Equal((true, true), (one.IsIn("Compared"), one.EntryPoints.Contains("Shop.Same")))
        );
        Assert.NotEmpty(Audit.Of(library));
        Assert.Contains(Audit.Of(library, "--all"), one => one.IsIn("Made"));
    }
}

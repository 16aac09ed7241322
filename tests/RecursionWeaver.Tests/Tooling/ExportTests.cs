using System.Text.Json;
using DuckDB.NET.Data;

namespace RecursionWeaver.Tests.Tooling;

public sealed class ExportTests
{
    [Theory]
    [MemberData(nameof(Traces.Samples), MemberType = typeof(Traces))]
    public void Json_is_the_tree(string sample)
    {
        var (trace, file) = Traces.Export(sample, "json");
        using var json = JsonDocument.Parse(File.ReadAllBytes(file), new JsonDocumentOptions { MaxDepth = 2000 });
        var pending = new Stack<(JsonElement Written, IReadOnlyList<CallNode> Calls)>(
            [(json.RootElement.GetProperty("roots"), trace.Roots)]
        );
        while (pending.TryPop(out var next))
        {
            Assert.Equal(
                next.Calls.Select(call => (call.Id, call.Name)),
                next.Written.EnumerateArray()
                    .Select(node => (node.GetProperty("id").GetInt64(), node.GetProperty("name").GetString()!))
            );
            foreach (var (written, call) in next.Written.EnumerateArray().Zip(next.Calls))
            {
                pending.Push((written.GetProperty("children"), call.Children));
            }
        }
    }

    [Fact]
    public void Json_keeps_values_as_JSON_and_spells_out_a_lone_surrogate()
    {
        var root = JsonDocument
            .Parse(File.ReadAllBytes(Traces.Export("hostile", "json").File))
            .RootElement.GetProperty("roots")[0];
        var text = Traces.Hostile.Replace("\ud800", @"\ud800");

        Assert.Equal(
            (text, 1),
            (
                root.GetProperty("arguments").GetProperty("text").GetString(),
                root.GetProperty("arguments").GetProperty("n").GetInt32()
            )
        );
        Assert.Equal(
            ("threw", text),
            (root.GetProperty("outcome").GetString(), root.GetProperty("error").GetProperty("message").GetString())
        );
    }

    [Fact]
    public void DuckDB_reads_several_Parquet_files_together_and_agrees_with_summary()
    {
        var (first, second) = (Traces.Export("mixed", "parquet"), Traces.Export("killed", "parquet"));
        var both = $"read_parquet(['{first.File}', '{second.File}'])";
        var expected = first
            .Trace.Statistics.Methods.Concat(second.Trace.Statistics.Methods)
            .Select(m => $"{m.Name} {m.Calls} {m.MaxDepth} {m.FailedCalls}");

        Assert.Equal(
            expected.Order(),
            Query(
                    $"select concat_ws(' ', name, count(*), max(depth), count(*) filter (outcome = 'threw')) from {both} group by name"
                )
                .Order()
        );
        Assert.Equal(
            [
                $"{first.Trace.Statistics.TotalCalls + second.Trace.Statistics.TotalCalls - first.Trace.Roots.Count - second.Trace.Roots.Count}",
            ],
            Query(
                $"select count(*) from {both} c join {both} p on c.process = p.process and c.parent_id = p.id and c.depth = p.depth + 1"
            )
        );
        Assert.Equal(
            [Traces.Hostile.Replace("\ud800", @"\ud800")],
            Query($"select distinct error_message from '{Traces.Export("hostile", "parquet").File}'")
        );
    }

    [Theory]
    [InlineData("--root", "89", true)]
    [InlineData("--root", "90", false)]
    [InlineData("--depth", "512", true)]
    [InlineData("--depth", "511", false)]
    public void The_warning_of_Perfettos_limit_goes_by_what_was_exported(string option, string value, bool warns)
    {
        string[] export = ["export", Traces.Of("Deep", 600), "--format", "perfetto", "--out", Paths.NewFile("t.json")];

        Assert.Equal(warns, Shell.Rweave([.. export, option, value]).Succeeded().Error.Contains("Perfetto drops"));
    }

    [Fact]
    public void A_failed_export_leaves_an_earlier_file_as_it_was()
    {
        var file = Paths.Write(Paths.NewFolder(), "out.json", "earlier");

        Assert.Equal(
            2,
            Shell.Rweave("export", Traces.Fib4, "--format", "json", "--out", file, "--root", "99").ExitCode
        );
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(Path.GetDirectoryName(file)!))));
    }

    [Fact]
    public void The_manuals_query_finds_the_deepest_recursions_and_the_failures_of_several_processes()
    {
        var folder = Paths.NewFolder();
        string[] samples = ["mixed", "killed"];
        Array.ForEach(
            samples,
            sample => File.Copy(Traces.Export(sample, "parquet").File, Path.Combine(folder, $"{sample}.parquet"))
        );
        var query = Manual.Blocks("docs/recipes.md", "sql").Single().Replace("exports/", $"{folder}/").TrimEnd(';');

        var rows = Query(
            $"select concat_ws(' ', name, deepest, failures, processes, year(last_failure) > 2000) from ({query})"
        );

        Assert.Contains("S.Runaway 500 501 1 true", rows);
        Assert.Contains(rows, row => row.StartsWith("Programs.Workloads.", StringComparison.Ordinal));
    }

    [Fact]
    public void DuckDB_finds_every_row_of_a_column_that_mixes_emoji_and_full_width_letters()
    {
        var file = Paths.NewFile("mixed.parquet");
        var trace = Subject
            .Traced(
                """public static void Run() { foreach (var text in new[] { "a", "\uFF21", "\U0001F600", "\uFF22" }) Echo(text, 1); } static string Echo(string text, int n) => n == 0 ? text : Echo(text, n - 1);"""
            )
            .TraceToFile("Run");
        Shell.Rweave("export", trace, "--format", "parquet", "--out", file).Succeeded();

        var results = Query($"select distinct result from '{file}'");

        Assert.Equal(4, results.Count);
        Assert.All(
            results,
            result => Assert.Equal(["2"], Query($"select count(*) from '{file}' where result = '{result}'"))
        );
    }

    [Fact]
    public void Parquet_has_the_arguments_in_their_own_types_also_where_they_first_turn_up_in_a_later_group()
    {
        var (file, other) = (Paths.NewFile("typed.parquet"), Traces.Export("mixed", "parquet").File);
        var trace = Subject
            .Traced(
                """
                static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
                static int Late(string n, double share, bool on, DayOfWeek day, int[] items) => on ? Late(null, share / 4, false, day + 1, []) : 0;
                public static void Run() { Fib(23); Late("a", 1, true, DayOfWeek.Monday, [1, 2]); }
                """
            )
            .TraceToFile("Run");
        Shell.Rweave("export", trace, "--format", "parquet", "--out", file).Succeeded();

        Assert.Equal(
            ["17711 92737"],
            Query($"select concat_ws(' ', count(*) filter (arg_n < 1), count(*)) from '{file}'")
        );
        Assert.Equal(
            ["a 1.0 true Monday 2", "0.25 false Tuesday 0"],
            Query(
                $"select concat_ws(' ', arg_n_2, arg_share, arg_on, arg_day, arg_items_count) from '{file}' where arg_share > 0.1 order by id"
            )
        );
        Assert.Equal(["2"], Query($"select count(*) from read_parquet(['{file}', '{other}']) where name = 'S.Late'"));

        Shell.Rweave("export", trace, "--format", "parquet", "--out", file, "--where", "n == 21").Succeeded();
        Assert.Equal(["n: 21", "n: 21"], Query($"select arguments from '{file}'"));
    }

    [Theory]
    [MemberData(nameof(Traces.Samples), MemberType = typeof(Traces))]
    public void Each_row_of_Parquet_says_what_its_node_does(string sample)
    {
        var (trace, file) = Traces.Export(sample, "parquet");
        var expected = trace
            .Roots.SelectMany(root => root.SelfAndDescendants())
            .OrderBy(call => call.Id)
            .Select(call =>
                $"{call.Id}|{call.Parent?.Id}|{call.ThreadId}|{Decoding.TreeText.Arguments(call.Method.Description, call.Entry)}|{call.Result}|{call.Error?.TypeName}|{(call.IsTimed ? call.Duration.Ticks * 100 : null)}|{call.SourceFile}"
            );

        Assert.Equal(
            expected,
            Query(
                $"select concat(id, '|', parent_id, '|', thread, '|', arguments, '|', result, '|', error_type, '|', duration_ns, '|', file) from '{file}' order by id"
            )
        );
    }

    private static List<string> Query(string sql)
    {
        using var connection = new DuckDBConnection("DataSource=:memory:");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        using var rows = command.ExecuteReader();
        return [.. rows.Cast<System.Data.IDataRecord>().Select(row => $"{row[0]}")];
    }
}

using System.Text.Json;
using System.Xml.Linq;
using DuckDB.NET.Data;

namespace RecursionWeaver.Tests.Tooling;

public sealed class ExportTests
{
    public static TheoryData<string> Samples => ["mixed", "hostile", "killed"];

    [Theory]
    [MemberData(nameof(Samples))]
    public void Json_is_the_tree(string sample)
    {
        var (trace, file) = Export(sample, "json");
        using var json = JsonDocument.Parse(File.ReadAllBytes(file), new JsonDocumentOptions { MaxDepth = 2000 });
        var pending = new Stack<(JsonElement Written, IReadOnlyList<CallNode> Calls)>([
            (json.RootElement.GetProperty("roots"), trace.Roots),
        ]);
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
            .Parse(File.ReadAllBytes(Export("hostile", "json").File))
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

    [SkippableTheory]
    [MemberData(nameof(Samples))]
    public void Chrome_DevTools_reads_every_call_of_the_perfetto_export(string sample)
    {
        SystemSoftware.RequireNodePackage("@paulirish/trace_engine");
        var (trace, file) = Export(sample, "perfetto");

        var read = new Shell()
            .Run(SystemSoftware.Require("node"), Paths.InRepository(".ci/read-trace-events.mjs"), file)
            .Succeeded()
            .Json;

        var calls = trace.Roots.SelectMany(root => root.SelfAndDescendants()).ToLookup(call => call.Method.RunsInSteps);
        Assert.Equal(
            (calls[false].Count(), calls[false].Max(call => call.Depth), calls[true].Count()),
            (
                read.GetProperty("nested").GetInt32(),
                read.GetProperty("maxDepth").GetInt32(),
                read.GetProperty("async").GetInt32()
            )
        );
    }

    [SkippableTheory]
    [MemberData(nameof(Samples))]
    public async Task Speedscope_fits_the_published_schema_and_its_events_nest(string sample)
    {
        var schema = await NJsonSchema.JsonSchema.FromFileAsync(
            SystemSoftware.RequireNodePackage("speedscope/dist/release/file-format-schema.json")
        );
        var (trace, file) = Export(sample, "speedscope");
        var (open, opened) = (new Stack<int>(), 0);

        Assert.Empty(schema.Validate(File.ReadAllText(file)));
        foreach (
            var profile in JsonDocument
                .Parse(File.ReadAllText(file))
                .RootElement.GetProperty("profiles")
                .EnumerateArray()
        )
        {
            var events = profile
                .GetProperty("events")
                .EnumerateArray()
                .Select(e =>
                    (
                        Opens: $"{e.GetProperty("type")}" == "O",
                        Frame: e.GetProperty("frame").GetInt32(),
                        At: e.GetProperty("at").GetDouble()
                    )
                )
                .ToList();
            foreach (var (opens, frame, _) in events)
            {
                if (opens)
                {
                    open.Push(frame);
                }
                else
                {
                    Assert.Equal(open.Pop(), frame);
                }
            }

            Assert.Equal(events.Select(next => next.At).Order(), events.Select(next => next.At));
            Assert.Equal((0, events[^1].At), (open.Count, profile.GetProperty("endValue").GetDouble()));
            opened += events.Count / 2;
        }

        Assert.Equal(trace.Statistics.TotalCalls, opened);
    }

    [SkippableTheory]
    [MemberData(nameof(Samples))]
    public void Graphviz_renders_the_dot_export_with_its_text_intact(string sample)
    {
        var (trace, file) = Export(sample, "dot");

        var drawing = new Shell().Run(SystemSoftware.Require("dot"), "-Tsvg", file).Succeeded();

        var groups = XElement
            .Parse(drawing.Out[drawing.Out.IndexOf("<svg", StringComparison.Ordinal)..])
            .Descendants()
            .ToLookup(element => (string?)element.Attribute("class"));
        Assert.Equal(
            (trace.Statistics.TotalCalls, trace.Statistics.TotalCalls - trace.Roots.Count),
            (groups["node"].Count(), groups["edge"].Count())
        );
        Assert.Contains(groups["node"], node =>
            node.Value.Replace('\u00a0', ' ')
                .Contains(trace.Roots[0].CallText[..Math.Min(100, trace.Roots[0].CallText.Length)])
        );
    }

    [Fact]
    public void DuckDB_reads_several_Parquet_files_together_and_agrees_with_summary()
    {
        var (first, second) = (Export("mixed", "parquet"), Export("killed", "parquet"));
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
            Query($"select distinct error_message from '{Export("hostile", "parquet").File}'")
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

    [SkippableTheory]
    [InlineData("view")]
    [InlineData("export", "--format", "json")]
    public void What_is_made_from_a_trace_is_as_private_as_the_trace(params string[] command)
    {
        Skip.If(OperatingSystem.IsWindows(), "This reads Unix permissions.");
        var file = Paths.NewFile("made");

        Shell.Rweave([.. command, Traces.Fib4, "--out", file]).Succeeded();

        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, new FileInfo(file).UnixFileMode);
    }

    [Fact]
    public void The_manuals_query_finds_the_deepest_recursions_and_the_failures_of_several_processes()
    {
        var folder = Paths.NewFolder();
        string[] samples = ["mixed", "killed"];
        Array.ForEach(samples, sample =>
            File.Copy(Export(sample, "parquet").File, Path.Combine(folder, $"{sample}.parquet"))
        );
        var query = Builds
            .DocsTests.Blocks("docs/recipes.md", "sql")
            .Single()
            .Replace("exports/", $"{folder}/")
            .TrimEnd(';');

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
        Assert.All(results, result =>
            Assert.Equal(["2"], Query($"select count(*) from '{file}' where result = '{result}'"))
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

    private static (TraceFile Trace, string File) Export(string sample, string format)
    {
        var trace = sample switch
        {
            "mixed" => Traces.Mixed,
            "hostile" => Traces.WithHostileText,
            _ => Paths.NewFile("killed.rtrace"),
        };
        if (sample == "killed")
        {
            Shell.TracingTo(trace).Dotnet(Subject.Program("--mode trace --timing off"), "Workloads.Die", "0");
        }

        var file = Paths.NewFile($"export.{format}");
        Shell.Rweave("export", trace, "--format", format, "--out", file).Succeeded();
        return (TraceFile.Open(trace), file);
    }
}

using System.Text.Json;
using System.Xml.Linq;

namespace RecursionWeaver.EndToEnd.Tooling;

/// <summary>Each export is read by the program that it is made for.</summary>
public sealed class ExportReaderTests
{
    [SkippableTheory]
    [MemberData(nameof(Traces.Samples), MemberType = typeof(Traces))]
    public void Chrome_DevTools_reads_every_call_of_the_perfetto_export(string sample)
    {
        SystemSoftware.RequireNodePackage("@paulirish/trace_engine");
        var (trace, file) = Traces.Export(sample, "perfetto");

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
    [MemberData(nameof(Traces.Samples), MemberType = typeof(Traces))]
    public async Task Speedscope_fits_the_published_schema_and_its_events_nest(string sample)
    {
        var schema = await NJsonSchema.JsonSchema.FromFileAsync(
            SystemSoftware.RequireNodePackage("speedscope/dist/release/file-format-schema.json")
        );
        var (trace, file) = Traces.Export(sample, "speedscope");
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
    [MemberData(nameof(Traces.Samples), MemberType = typeof(Traces))]
    public void Graphviz_renders_the_dot_export_with_its_text_intact(string sample)
    {
        var (trace, file) = Traces.Export(sample, "dot");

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
}

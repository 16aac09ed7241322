using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Cli.Exports;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Queries;

namespace RecursionWeaver.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private const string Parquet = "parquet";

    /// <summary>The formats that hold a tree.</summary>
    private static readonly Dictionary<string, Action<TraceFile, IEnumerable<CallEvent>, Stream>> Formats = new(
        StringComparer.OrdinalIgnoreCase
    )
    {
        ["json"] = JsonExport.Write,
        ["perfetto"] = PerfettoExport.Write,
        ["speedscope"] = SpeedscopeExport.Write,
        ["dot"] = DotExport.Write,
    };

    private static readonly string[] FormatNames = [.. Formats.Keys, Parquet];

    private readonly Argument<string> trace;
    private readonly Option<string> format;
    private readonly Option<string> output;
    private readonly Option<long?> root;
    private readonly Option<string> activity;
    private readonly Option<string> test;
    private readonly Option<string> where;
    private readonly Option<long?> depth;

    public ExportCommand(Terminal terminal)
        : base(terminal, "export", "Convert a trace for another tool.", "--format speedscope --out profile.json")
    {
        trace = AddTrace();
        format = AddOption<string>("--format", "The format to write.", string.Join('|', FormatNames), required: true);
        output = AddOption<string>("--out", "The file to write, or - for standard output.", "file", required: true);
        root = AddRoot();
        (activity, test, where) = (AddActivity(), AddTest(), AddWhere());
        depth = AddCount(
            "--depth",
            "depth",
            "Only calls down to this depth, counted from the first call written.",
            least: 0
        );
    }

    protected override int Execute(ParseResult parsed)
    {
        var name = parsed.GetRequiredValue(format).Trim();
        if (!Formats.TryGetValue(name, out var export) && !name.Equals(Parquet, StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException(
                $"--format '{parsed.GetValue(format)}' is not valid. Use one of {string.Join(", ", FormatNames)}."
            );
        }

        var input = TraceInput
            .Open(parsed.GetValue(trace), parsed.GetValue(activity), parsed.GetValue(test))
            .Watched(Terminal);
        var condition = input.Condition(parsed.GetValue(where));
        if (export is null)
        {
            WriteRows(input, condition, parsed);
        }
        else
        {
            WriteTree(export, input, condition, parsed);
        }

        input.WarnOfDamage(Terminal, condition);
        return ExitCodes.Success;
    }

    private void WriteRows(TraceInput input, Condition? condition, ParseResult parsed)
    {
        var (top, most) = (parsed.GetValue(root), parsed.GetValue(depth) ?? long.MaxValue);
        var topDepth = top is null ? 0 : input.Events(top).First().Call.Depth;
        void ForEachChosen(CallVisitor visit) =>
            input.ForEachCall(
                top,
                (in call) =>
                {
                    if (call.Depth - topDepth <= most && condition?.Holds(call) != false)
                    {
                        visit(call);
                    }
                }
            );

        OutputFile.Write(
            parsed.GetRequiredValue(output),
            Terminal,
            stream => ParquetExport.Write(input.Trace, ForEachChosen, stream)
        );
    }

    private void WriteTree(
        Action<TraceFile, IEnumerable<CallEvent>, Stream> export,
        TraceInput input,
        Condition? condition,
        ParseResult parsed
    )
    {
        var events = input.Events(parsed.GetValue(root), condition is null ? null : new Sifting(condition.Holds));
        events = condition is null ? events : new Matches(events, condition.Holds).WithAncestors(events);
        var (deepest, isCut) = (0, false);
        IEnumerable<CallEvent> Chosen()
        {
            var (top, most) = (
                (int?)null,
                parsed.GetValue(depth)
                    ?? (export == SpeedscopeExport.Write ? SpeedscopeExport.MostLevels : long.MaxValue)
            );
            foreach (var next in events)
            {
                var level = next.Call.Depth - (top ??= next.Call.Depth);
                isCut |= level > most;
                if (level <= most)
                {
                    deepest = Math.Max(deepest, level);
                    yield return next;
                }
            }
        }

        OutputFile.Write(parsed.GetRequiredValue(output), Terminal, stream => export(input.Trace, Chosen(), stream));
        if (export == PerfettoExport.Write && deepest >= PerfettoExport.MostLevels)
        {
            Terminal.Warn(
                $"Perfetto drops calls nested more than {PerfettoExport.MostLevels} deep. --root and --depth choose "
                    + "which it gets."
            );
        }

        if (isCut && parsed.GetValue(depth) is null)
        {
            Terminal.Warn(
                $"speedscope cannot open calls nested much more than {SpeedscopeExport.MostLevels} deep, so those are left out. --root and --depth choose others."
            );
        }
    }
}

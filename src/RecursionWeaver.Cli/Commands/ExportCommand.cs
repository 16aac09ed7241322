using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Exports;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private static readonly Dictionary<string, Action<TraceFile, IEnumerable<CallEvent>, Stream>> Formats = new(
        StringComparer.OrdinalIgnoreCase
    )
    {
        ["json"] = JsonExport.Write,
        ["perfetto"] = PerfettoExport.Write,
        ["speedscope"] = SpeedscopeExport.Write,
        ["dot"] = DotExport.Write,
        ["parquet"] = ParquetExport.Write,
    };

    private readonly Argument<string> trace;
    private readonly Option<string> format;
    private readonly Option<string> output;
    private readonly Option<long?> root;
    private readonly Option<string> activity;
    private readonly Option<string> test;
    private readonly Option<long?> depth;

    public ExportCommand(Terminal terminal)
        : base(terminal, "export", "Convert a trace for another tool.", "--format speedscope --out profile.json")
    {
        trace = AddTrace();
        format = AddOption<string>("--format", "The format to write.", string.Join('|', Formats.Keys), required: true);
        output = AddOption<string>("--out", "The file to write, or - for standard output.", "file", required: true);
        root = AddRoot();
        (activity, test) = (AddActivity(), AddTest());
        depth = AddCount(
            "--depth",
            "depth",
            "Only calls down to this depth, counted from the first call written.",
            least: 0
        );
    }

    protected override int Execute(ParseResult parsed)
    {
        var export =
            Formats.GetValueOrDefault(parsed.GetRequiredValue(format).Trim())
            ?? throw new BadInputException(
                $"--format '{parsed.GetValue(format)}' is not valid. Use one of {string.Join(", ", Formats.Keys)}."
            );
        var input = TraceInput
            .Open(parsed.GetValue(trace), parsed.GetValue(activity), parsed.GetValue(test))
            .Watched(Terminal);
        var (deepest, isCut) = (0, false);
        IEnumerable<CallEvent> Chosen()
        {
            var (top, most) = (
                (int?)null,
                parsed.GetValue(depth)
                    ?? (export == SpeedscopeExport.Write ? SpeedscopeExport.MostLevels : long.MaxValue)
            );
            foreach (var next in input.Events(parsed.GetValue(root)))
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
        input.WarnOfDamage(Terminal);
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

        return ExitCodes.Success;
    }
}

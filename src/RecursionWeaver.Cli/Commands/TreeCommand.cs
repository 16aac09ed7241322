using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Printing;
using RecursionWeaver.Cli.Exports;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Commands;

internal sealed class TreeCommand : ToolCommand
{
    private readonly Argument<string> trace;
    private readonly Option<long?> depth;
    private readonly Option<long?> first;
    private readonly Option<string> method;
    private readonly Option<bool> failed;
    private readonly Option<long?> root;
    private readonly Option<string> activity;
    private readonly Option<string> test;
    private readonly Option<bool> ids;
    private readonly Option<bool> asJson;

    public TreeCommand(Terminal terminal)
        : base(
            terminal,
            "tree",
            "Print the calls as an indented tree, with long repeats folded.",
            "--method Fib --depth 3"
        )
    {
        trace = AddTrace();
        depth = AddCount("--depth", "depth", "Only calls down to this depth, unfolded.", least: 0);
        first = AddCount("--first", "count", "Only the first calls, unfolded.", least: 1);
        method = AddOption<string>("--method", "Only calls of this method: its name, or a pattern with *.", "name");
        failed = AddOption<bool>("--failed", "Only calls that threw or never ended, with their ancestors.");
        root = AddRoot();
        (activity, test) = (AddActivity(), AddTest());
        ids = AddOption<bool>("--ids", "Show each call's id.");
        asJson = AddJson();
    }

    protected override int Execute(ParseResult parsed)
    {
        var input = TraceInput
            .Open(parsed.GetValue(trace), parsed.GetValue(activity), parsed.GetValue(test))
            .Watched(Terminal, streams: true);
        var options = new TreeOptions
        {
            Depth = parsed.GetValue(depth) is { } levels ? (int)Math.Min(levels, int.MaxValue) : null,
            First = parsed.GetValue(first),
            Method = parsed.GetValue(method),
            Failed = parsed.GetValue(failed),
            ShowIds = parsed.GetValue(ids),
        };
        var events = TreeFilter.Apply(
            input.Events(parsed.GetValue(root), options is { Method: null, Failed: false } ? options.Depth : null),
            options
        );
        if (parsed.GetValue(asJson))
        {
            JsonExport.WriteInTreeOrder(input.Trace, TreeFilter.Limit(events, options, _ => { }), Terminal.OutBytes);
        }
        else
        {
            var printer = new TreePrinter(Terminal.Out, options);
            printer.Print(events);
            if (printer.CallsShown == 0)
            {
                Terminal.Note(
                    options is { Method: null, Failed: false }
                        ? "The trace holds no calls."
                        : "No call matches. 'rweave summary' lists the methods."
                );
            }
        }

        input.WarnOfDamage(Terminal);
        return ExitCodes.Success;
    }
}

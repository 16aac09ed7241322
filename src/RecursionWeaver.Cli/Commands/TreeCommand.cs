using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Printing;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Cli.Exports;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Queries;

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
    private readonly Option<string> where;
    private readonly Option<bool> deepest;
    private readonly Option<long?> path;
    private readonly Option<bool> whole;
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
        where = AddWhere();
        deepest = AddOption<bool>(
            "--deepest",
            "Only the path to the deepest call, or to the deepest that --where selects."
        );
        path = AddCount("--path", "id", "Only the path to the call with this id.", least: 1);
        whole = AddOption<bool>("--whole", "Show all that was recorded of each value.");
        ids = AddOption<bool>("--ids", "Show each call's id.");
        asJson = AddJson();
    }

    protected override int Execute(ParseResult parsed)
    {
        var input = TraceInput
            .Open(parsed.GetValue(trace), parsed.GetValue(activity), parsed.GetValue(test))
            .Watched(Terminal, streams: true);
        var condition = input.Condition(parsed.GetValue(where));
        var target = Target(input, condition, parsed);
        var options = new TreeOptions
        {
            Depth = parsed.GetValue(depth) is { } levels ? (int)Math.Min(levels, int.MaxValue) : null,
            First = parsed.GetValue(first),
            Method = parsed.GetValue(method),
            Failed = parsed.GetValue(failed),
            ShowIds = parsed.GetValue(ids),
            ShowWholeValues = parsed.GetValue(whole),
            Where =
                target is { } id ? (in call) => call.Id == id
                : condition is null ? null
                : condition.Holds,
        };
        var events = TreeFilter.Apply(input.Events(parsed.GetValue(root), SkippingFor(options)), options);
        if (parsed.GetValue(path) is { } wanted)
        {
            events = input.OrComplain(events, wanted);
        }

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
                    options is { Method: null, Failed: false } && condition is null
                        ? "The trace holds no calls."
                        : "No call matches. 'rweave summary' lists the methods."
                );
            }

            if (printer.HasCutValues)
            {
                Terminal.Out.Flush();
                Terminal.Note("Some values are cut short with …. --whole shows all that was recorded of them.");
            }
        }

        Terminal.Out.Flush();
        input.WarnOfDamage(Terminal, condition);
        return ExitCodes.Success;
    }

    private static ISkipping? SkippingFor(TreeOptions options) =>
        options switch
        {
            { Failed: true } => new Sifting((in _) => false),
            { Where: { } test } => new Sifting(test),
            { Method: null, Depth: { } levels } => new DepthLimit(levels),
            _ => null,
        };

    /// <returns>The id of the one call whose path is to be shown. It is 0 where the deepest of none is asked for.</returns>
    private long? Target(TraceInput input, Condition? condition, ParseResult parsed)
    {
        if (parsed.GetValue(path) is { } id)
        {
            return parsed.GetValue(deepest) || condition is not null
                ? throw new BadInputException("--path names one call, so it does not go with --deepest or --where.")
                : id;
        }

        if (!parsed.GetValue(deepest))
        {
            return null;
        }

        var (pattern, onlyFailed, found) = (parsed.GetValue(method), parsed.GetValue(failed), (Id: 0L, Depth: -1));
        void Note(in CallView call)
        {
            var isDeeper =
                call.Depth > found.Depth
                && (pattern is null || call.Method.IsNamed(pattern))
                && (!onlyFailed || call.Outcome is CallOutcome.Threw or CallOutcome.Unfinished)
                && condition?.Holds(call) != false;
            found = isDeeper ? (call.Id, call.Depth) : found;
        }

        input.ForEachCall(parsed.GetValue(root), Note);
        return found.Id;
    }
}

using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Queries;
using RecursionWeaver.Cli.Viewer;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Commands;

internal sealed class ViewCommand : ToolCommand
{
    private readonly Argument<string> trace;
    private readonly Option<string> output;
    private readonly Option<long?> root;
    private readonly Option<string> activity;
    private readonly Option<string> test;
    private readonly Option<string> where;

    public ViewCommand(Terminal terminal)
        : base(
            terminal,
            "view",
            "Write one self-contained HTML page, and open it if there is a desktop.",
            "crash.rtrace --out report.html"
        )
    {
        trace = AddTrace();
        output = AddOption<string>("--out", "The file to write. Default: beside the trace.", "file");
        root = AddRoot();
        (activity, test, where) = (AddActivity(), AddTest(), AddWhere());
    }

    /// <summary>A script that captures the output wants the file, not a window.</summary>
    private static bool HasDesktop =>
        !Console.IsOutputRedirected
        && (
            !OperatingSystem.IsLinux()
            || !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("DISPLAY"))
            || !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("WAYLAND_DISPLAY"))
        );

    protected override int Execute(ParseResult parsed)
    {
        var input = TraceInput
            .Open(parsed.GetValue(trace), parsed.GetValue(activity), parsed.GetValue(test))
            .Watched(Terminal);
        var path = parsed.GetValue(output) ?? Path.ChangeExtension(input.Path, ".html");
        var (id, condition) = (parsed.GetValue(root), input.Condition(parsed.GetValue(where)));
        var events = input.Events(id, condition is null ? null : new Sifting(condition.Holds));
        var data = new PageData(
            input.Trace,
            condition is not null ? new(events, id, (parsed.GetValue(where)!, new Matches(events, condition.Holds)))
                : id is not null ? new(events, id, null)
                : null
        );
        OutputFile.Write(path, Terminal, stream => ViewerPage.Write(data, stream));
        input.WarnOfDamage(Terminal, condition);
        (OutputFile.IsStandardOutput(path) ? Terminal.Error : Terminal.Out).WriteLine(
            $"The page is {SafeText.Escape(path)}"
        );
        if (HasDesktop && path.EndsWith(".html", StringComparison.OrdinalIgnoreCase))
        {
            Open(Path.GetFullPath(path));
        }

        return ExitCodes.Success;
    }

    private void Open(string path)
    {
        try
        {
            Process.Start(new ProcessStartInfo(path) { UseShellExecute = true })?.Dispose();
        }
        catch (Win32Exception exception)
        {
            Terminal.Warn($"No browser could be started: {exception.Message}");
        }
    }
}

using System.CommandLine;
using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Commands;

internal sealed class DiffCommand : ToolCommand
{
    private const int AncestorsShown = 8;

    private readonly Argument<string> good;
    private readonly Argument<string> bad;
    private readonly Option<bool> asJson;

    public DiffCommand(Terminal terminal)
        : base(
            terminal,
            "diff",
            "Find the first call at which two runs part. The exit code is 1 if they do.",
            "good.rtrace bad.rtrace"
        )
    {
        good = AddPath("good", "The trace of the run that is right, or a folder whose newest trace is taken.");
        bad = AddPath("bad", "The trace of the run that is wrong.");
        asJson = AddJson();
    }

    protected override int Execute(ParseResult parsed)
    {
        var (right, wrong) = (TraceInput.Open(parsed.GetValue(good)), TraceInput.Open(parsed.GetValue(bad)));
        var difference = TraceDiff.Between(right.Trace, wrong.Trace);
        if (parsed.GetValue(asJson))
        {
            JsonOutput.Report(Terminal, json => Write(difference, json));
        }
        else
        {
            Print(difference);
        }

        right.WarnOfDamage(Terminal);
        wrong.WarnOfDamage(Terminal);
        return difference is null ? Tool.Success : Tool.FoundProblem;
    }

    private static void Write(TraceDiff? difference, Utf8JsonWriter json)
    {
        json.WriteBoolean("same", difference is null);
        if (difference is null)
        {
            return;
        }

        json.WriteString("kind", JsonOutput.Word(difference.Kind));
        json.WriteText("message", difference.Message);
        foreach (
            var (name, call) in new[] { ("good", difference.Good), ("bad", difference.Bad) }.Where(side =>
                side.Item2 is not null
            )
        )
        {
            json.WriteStartObject(name);
            json.WriteMention(call!);
            json.WriteEndObject();
        }
    }

    private void Print(TraceDiff? difference)
    {
        if ((difference?.Bad ?? difference?.Good) is not { } call)
        {
            Terminal.Out.WriteLine("The runs make the same calls, with the same values.");
            return;
        }

        var place = call.SourceFile is { } file ? $" ({SafeText.Position(file, call.SourceLine)})" : "";
        Terminal.Out.WriteLine($"{JsonOutput.Word(difference!.Kind)} in {SafeText.Escape(call.Name)}{place}");
        Terminal.Out.WriteLine($"  {difference.Message}");
        foreach (var step in call.Path().TakeLast(AncestorsShown))
        {
            Terminal.Out.WriteLine($"  #{step.Id} at depth {SafeText.Number(step.Depth)}: {step.CallText}");
        }
    }
}

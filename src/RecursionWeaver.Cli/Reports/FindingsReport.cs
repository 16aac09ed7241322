using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Findings;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;
using Spectre.Console;

namespace RecursionWeaver.Cli.Reports;

/// <summary>The findings of one or more traces. Those with errors come first.</summary>
internal sealed class FindingsReport(List<(string Path, TraceFile Trace)> traces, bool withPassed = false)
{
    public const string NotClosed = "its process was stopped by a signal, crashed, or is still running";

    private const int LineLength = 100;
    private const int CallersShown = 6;

    private readonly List<(string Path, TraceFile Trace, Diagnosis Found)> parts =
    [
        .. traces
            .Select(one => (one.Path, one.Trace, Found: one.Trace.Diagnose(withPassed)))
            .OrderByDescending(one => one.Found.Findings.Any(IsError)),
    ];

    public bool HasErrors => parts.Exists(part => part.Found.Findings.Any(IsError));

    /// <summary>False where that option was just given.</summary>
    public bool OffersExplain { get; init; } = true;

    public void Print(IAnsiConsole console)
    {
        foreach (var (path, trace, (findings, survived, _)) in parts)
        {
            if (parts.Count > 1)
            {
                console.WriteLine($"{(path == parts[0].Path ? "" : "\n")}{SafeText.Escape(path)}:");
            }

            if (findings.Count + survived.Count == 0)
            {
                PrintNothing(trace, console);
            }

            Print(findings, console);
            console.Write(findings.Count > 0 && survived.Count > 0 ? "\n" : "");
            PrintSurvived(survived, console);
        }

        if (
            OffersExplain
            && parts
                .SelectMany(part => part.Found.Findings)
                .FirstOrDefault(one => one is { Reached: not null, Explanation: null })
                is { } open
        )
        {
            console.WriteLine(
                $"\nTo see one round statement by statement, and why no way out is taken, use `rweave {(open.Test is null ? "run" : "test")} --explain`."
            );
        }
    }

    private static bool IsError(Finding finding) => finding.Severity == Severity.Error;

    /// <summary>Such a test may be one of the program's own stack check, so this is no finding.</summary>
    private static void PrintSurvived(List<Finding> refusals, IAnsiConsole console)
    {
        if (refusals.Select(one => SafeText.Escape(one.Test!)).Distinct().ToList() is [_, ..] names)
        {
            console.WriteLine(
                $"The stack guard refused a call in {SafeText.Counted(names.Count, "test")} that passed all the same: {Phrases.Listed(names)}. "
                    + "Unwoven, the process may die there. `rweave diagnose --all` has more on each."
                    + $"\n  In {refusals[0].Location}: {refusals[0].Message}"
            );
            (
                refusals[0].Explanation is { } explanation
                    ? RoundReport.Lines(explanation)
                    : [$"  Cycle: {CycleText(refusals[0].Cycle)}"]
            )
                .ToList()
                .ForEach(console.WriteLine);
        }
    }

    private void PrintNothing(TraceFile trace, IAnsiConsole console)
    {
        if (!withPassed && trace.Tests.Count > 0 && trace.Tests.All(test => test.HasPassed))
        {
            console.WriteLine(
                "No findings: every test that made a traced call has passed. `rweave diagnose --all` looks at those too."
            );
            return;
        }

        var all = trace.Statistics;
        console.WriteLine(trace.IsClosed ? "No findings." : $"No findings, but the trace is not closed: {NotClosed}.");
        console.WriteLine(
            $"  Looked at {SafeText.Counted(all.TotalCalls, "call")} of {SafeText.Counted(all.Methods.Count, "method")}, down to depth {SafeText.Number(all.MaxDepth)}, "
                + "for runaways, exceptions, repeated work, slow growth, dropped results and shared state."
        );
        console.WriteLine(
            trace.HasOnlyFailures ? "  This trace keeps only the calls that failed."
            : trace.IsClosed
                ? "  Try: If an answer is wrong, find the first wrong call with `rweave tree`. "
                    + (
                        all.Methods is [{ Description: var busiest }, ..] && !busiest.HasSnapshots
                            ? $"To see changes inside objects, {new SettingWords(busiest, SettingsFile.For).Set("Capture", "Snapshot")}."
                            : ""
                    )
            : trace.HasCrash
                ? "  The process died of an exception, and no failure of a traced call was tied to it. `rweave tree --failed` shows the calls that did fail."
            : "  Try: If the stack overflowed in code that is not woven, `rweave run` names that code."
        );
    }

    public static void Print(List<Finding> findings, IAnsiConsole console)
    {
        foreach (var finding in findings)
        {
            var colour = finding.Severity == Severity.Error ? Color.Red : Color.Blue;
            console.Write(
                new Paragraph()
                    .Append(finding == findings[0] ? "" : "\n")
                    .Append($"{finding.Level} {finding.Kind}", new Style(colour, decoration: Decoration.Bold))
                    .Append($" in {finding.Location}\n  {finding.Message}\n")
            );
            if (finding.Test is { } test)
            {
                console.WriteLine($"  Test: {SafeText.Escape(test)}");
            }

            if (finding.Call.Activity is { } activity)
            {
                console.WriteLine($"  {(finding.Count > 1 ? "First at" : "At")} {activity}");
            }

            if (finding.Cycle.Count > 0)
            {
                console.WriteLine($"  Cycle: {CycleText(finding.Cycle)}");
            }

            if (finding.WayIn is [_, ..] way)
            {
                console.WriteLine(
                    $"  Way in: {(way.Count > CallersShown ? "… → " : "")}{CycleText([.. way.TakeLast(CallersShown)])}"
                );
            }

            if (finding.Explanation is { } explanation)
            {
                RoundReport.Lines(explanation).ToList().ForEach(console.WriteLine);
            }

            foreach (
                var (file, line, text) in finding is { Places.Count: > 1, Explanation: null } ? finding.Places : []
            )
            {
                console.WriteLine($"  {SafeText.Position(file, line)}: {text}");
            }

            foreach (var call in finding.Explanation is null ? finding.Evidence : [])
            {
                var ending = call.Error is null && call.HasEnded ? $" {call.EndingText}" : "";
                var receiver = call is { Receiver: { } self, Arguments.Count: > 0 }
                    ? $"{ValueText.Heading(self)}."
                    : "";

                // A runaway has one depth, which counts the calls of one method.
                var depth = finding.Cycle.Count > 0 ? "" : $" at depth {SafeText.Number(call.Depth)}";
                console.WriteLine($"  #{call.Id}{depth}: {SafeText.Shorten(receiver + call.CallText + ending, 200)}");
            }

            if (finding.Advice.Length > 0)
            {
                console.Write(new Paragraph().Append("  Try: ", new Style(Color.Green)).Append($"{finding.Advice}\n"));
            }
        }
    }

    public void Write(Utf8JsonWriter json) =>
        json.WriteObjects(
            "findings",
            parts.SelectMany(part => part.Found.Findings.Select(finding => (part.Path, finding))),
            one =>
            {
                Write(one.finding, json);
                json.WriteText("trace", one.Path);
            }
        );

    public static void Write(Finding finding, Utf8JsonWriter json)
    {
        json.WriteString("kind", finding.Kind);
        json.WriteString("severity", finding.Level);
        json.WriteString("support", finding.Support.ToString().ToLowerInvariant());
        json.WriteNumber("call", finding.Call.Id);
        json.WriteText("method", finding.Method);
        json.WriteNumber("depth", finding.Call.Depth);
        json.WriteText("text", finding.Call.ToString());
        json.WriteSource(finding.File, finding.Line);
        json.WriteObjects(
            "places",
            finding.Places,
            place =>
            {
                json.WriteSource(place.File, place.Line);
                json.WriteText("text", place.Text);
            }
        );
        json.WriteObjects(
            "steps",
            finding.Explanation?.Steps ?? [],
            step =>
            {
                json.WriteSource(step.File, step.Line);
                json.WriteText("method", step.Method);
                json.WriteText("text", step.Text);
            }
        );
        json.WriteText("test", finding.Test);
        json.WriteActivity(finding.Call);
        json.WriteNumber("count", finding.Count);
        json.WriteText("message", finding.Message);
        json.WriteText("advice", finding.Advice);
        json.WriteTexts("cycle", finding.Cycle);
        json.WriteObjects("evidence", finding.Evidence, json.WriteMention);
        if (finding.WayIn is { } way)
        {
            json.WriteTexts("wayIn", way);
        }

        if (finding.SavedCalls is { } saved)
        {
            json.WriteNumber("savedCalls", saved);
        }
    }

    /// <summary>Where the full names would not fit a line, each keeps only its type.</summary>
    private static string CycleText(IReadOnlyList<string> methods)
    {
        var fits = methods.Sum(name => name.Length) <= LineLength;
        var names = fits ? methods : methods.Select(name => string.Join('.', name.Split('.').TakeLast(2)));
        return SafeText.Escape(SafeText.Shorten(string.Join(" → ", names), 6 * LineLength));
    }
}

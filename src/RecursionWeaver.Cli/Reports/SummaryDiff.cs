using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using Spectre.Console;

namespace RecursionWeaver.Cli.Reports;

/// <summary>The calls, depth and time of each method in two runs. The greatest change in calls comes first.</summary>
internal sealed class SummaryDiff(TraceStatistics before, TraceStatistics after)
{
    private readonly List<(string Name, MethodStatistics? Before, MethodStatistics? After)> methods =
    [
        .. before
            .Methods.Select(method => (Method: method, IsAfter: false))
            .Concat(after.Methods.Select(method => (Method: method, IsAfter: true)))
            .GroupBy(
                one => one.Method.Name,
                (name, both) =>
                    (
                        name,
                        Before: both.FirstOrDefault(one => !one.IsAfter).Method,
                        After: both.FirstOrDefault(one => one.IsAfter).Method
                    )
            )
            .OrderByDescending(one => Math.Abs((one.Before?.Calls ?? 0) - (one.After?.Calls ?? 0))),
    ];

    /// <summary>Times always differ, and do not count.</summary>
    public bool IsSame =>
        methods.TrueForAll(one => (one.Before?.Calls, one.Before?.MaxDepth) == (one.After?.Calls, one.After?.MaxDepth));

    public void Print(IAnsiConsole console)
    {
        console.WriteLine(
            IsSame
                ? "Each method has as many calls, and goes as deep, in both runs."
                : $"From {SafeText.Counted(before.TotalCalls, "call")} to {SafeText.Number(after.TotalCalls)}."
        );
        console.WriteLine();
        MethodRows.Print(
            ["Calls", "Depth", "Total"],
            methods.Select(one =>
            {
                string Both(Func<MethodStatistics, string> cell, string none = "-") =>
                    $"{(one.Before is null ? none : cell(one.Before))} → {(one.After is null ? none : cell(one.After))}";
                return (
                    one.Name,
                    (string[])
                        [
                            Both(method => SafeText.Number(method.Calls), "0"),
                            Both(method => SafeText.Number(method.MaxDepth)),
                            Both(method => MethodRows.Time(method.TotalTime, method)),
                        ]
                );
            }),
            console
        );
    }

    public void Write(Utf8JsonWriter json)
    {
        void Side(string name, MethodStatistics? method)
        {
            json.WritePropertyName(name);
            if (method is null)
            {
                json.WriteNullValue();
                return;
            }

            json.WriteStartObject();
            SummaryReport.WriteNumbers(method, json);
            json.WriteEndObject();
        }

        json.WriteBoolean("same", IsSame);
        json.WriteObjects(
            "methods",
            methods,
            one =>
            {
                json.WriteText("name", one.Name);
                Side("before", one.Before);
                Side("after", one.After);
            }
        );
    }
}

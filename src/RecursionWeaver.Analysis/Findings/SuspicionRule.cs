using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>Reports the flaws that the weaver suspected in a method, where the run bears them out.</summary>
internal sealed class SuspicionRule : IFindingRule
{
    private const int MostRemembered = 10_000;
    private const int MostExamined = 200_000;

    private readonly Dictionary<(TracedMethod, string Kind), Finding> found = [];

    /// <summary>An earlier call to compare with, by the flaw and by what the two calls must have in common.</summary>
    private readonly Dictionary<(TracedMethod, string Kind, string Key), CallNode> earlier = [];
    private int examined;

    public bool WantsCallsBelow(CallNode? call) =>
        examined <= MostExamined && call?.Method.Description.Facts.Flaws.Length > 0;

    public void Enter(CallNode call) { }

    public void Exit(CallNode call)
    {
        var flaws = call.Method.Description.Facts.Flaws;
        if (flaws.Length == 0 || call.Outcome != CallOutcome.Returned || examined++ > MostExamined)
        {
            return;
        }

        foreach (var flaw in flaws.Where(flaw => !found.ContainsKey((call.Method, flaw.Kind))))
        {
            if (Witness(call, flaw) is var (other, text))
            {
                found[(call.Method, flaw.Kind)] = new Finding(
                    flaw.Kind,
                    Severity.Note,
                    call,
                    SafeText.Escape($"{FlawWords.Of(flaw).Message} {text}".TrimEnd()),
                    SafeText.Escape(FlawWords.Of(flaw).Advice)
                )
                {
                    Line = flaw.Line,
                    Support = Support.Suspected,
                    Evidence = [.. new[] { other, call }.OrderBy(one => one.Id)],
                };
            }
        }
    }

    public IEnumerable<Finding> Findings() => found.Values;

    private static string Values(CallNode call, IEnumerable<string> names) =>
        string.Join(
            '|',
            names.Select(name => call.Arguments.FirstOrDefault(argument => argument.Name == name)?.Value.ToString())
        );

    /// <returns>The other call that shows the flaw together with this one, and what the two show.</returns>
    private (CallNode Other, string Text)? Witness(CallNode call, Flaw flaw)
    {
        var parent = call.Parent?.Method == call.Method ? call.Parent : null;
        switch (flaw.Kind)
        {
            case "dropped-result":
                var child = Swap(call, flaw, $"{call.Id}", keep: false);
                _ =
                    parent is not null
                    && call.Site?.Has(CallTraits.ResultIgnored) == true
                    && call.Result?.ToString() is not (null or "null" or "0" or "false")
                        ? Swap(call, flaw, $"{parent.Id}")
                        : null;
                return child is not null && $"{child.Result}" != $"{call.Result}"
                    ? (child, $"The inner call was {child}, and yet {call}.")
                    : null;
            case "shared-field":
                return parent is not null && call.HasChildren
                    ? (parent, $"{call.CallText} did so inside {parent.CallText}.")
                    : null;
            case "stale-state":
                return parent is null && Swap(call, flaw, "") is { } first
                    ? (first, $"The first call was {first}, and a later one {call}.")
                    : null;
            case "mutation-leak":
                return parent is not null && Swap(call, flaw, $"{parent.Id}") is { } sibling
                    ? (sibling, $"{sibling.CallText} was followed by {call.CallText}.")
                    : null;
            case "cache-key" when flaw.Subjects.Length > 0:
                var stored = Swap(call, flaw, Values(call, flaw.Subjects.Skip(1)), keep: call.HasChildren);
                return
                    !call.HasChildren
                    && stored is not null
                    && Values(stored, flaw.Subjects.Take(1)) != Values(call, flaw.Subjects.Take(1))
                    && $"{stored.Result}" == $"{call.Result}"
                    ? (stored, $"{call.CallText} was given the answer of {stored}.")
                    : null;
            case "integer-overflow":
                var (inner, result) = (Swap(call, flaw, $"{call.Id}", keep: false), call.Result?.Number);
                _ = parent is not null && result > ushort.MaxValue ? Swap(call, flaw, $"{parent.Id}") : null;
                var arePositive = call.Arguments.All(argument => argument.Value.Number > 0);
                return inner is not null && arePositive && result < inner.Result?.Number
                    ? (inner, $"That has happened by {call}, which is smaller than its own {inner}.")
                    : null;
            default:
                return null;
        }
    }

    /// <summary>Gives the call that was remembered under the key, and remembers this one in its place.</summary>
    private CallNode? Swap(CallNode call, Flaw flaw, string key, bool keep = true)
    {
        earlier.TryGetValue((call.Method, flaw.Kind, key), out var before);
        if (earlier.Count > MostRemembered)
        {
            earlier.Clear();
        }

        if (keep)
        {
            earlier[(call.Method, flaw.Kind, key)] = call;
        }

        return before;
    }
}

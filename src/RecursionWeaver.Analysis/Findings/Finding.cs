using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis;

/// <summary>A likely bug, with its evidence.</summary>
public sealed class Finding
{
    internal Finding(string kind, Severity severity, CallNode call, string message, string advice)
    {
        Kind = kind;
        Severity = severity;
        Call = call;
        Message = message;
        Advice = advice;
        (Method, File, Line) = (call.Name, call.SourceFile, call.SourceLine);
    }

    /// <summary>
    /// <c>no-progress</c>, <c>wrong-direction</c>, <c>missed-base-case</c>, <c>too-deep</c>, <c>runaway</c>,
    /// <c>repeated-work</c>, <c>mutation-leak</c>, <c>failure-origin</c>, <c>dropped-result</c>, <c>shared-field</c>,
    /// <c>stale-state</c>, <c>cache-key</c>, <c>integer-overflow</c> or <c>slow-growth</c>.
    /// </summary>
    public string Kind { get; }

    /// <summary>Whether something went wrong.</summary>
    public Severity Severity { get; }

    /// <summary>The full name of the method.</summary>
    public string Method { get; internal set; }

    /// <summary>The source file to edit, if the method was woven with symbols.</summary>
    public string? File { get; internal set; }

    /// <summary>The line to edit, or 0. As a rule it is that of the recursive call.</summary>
    public int Line { get; internal set; }

    /// <summary>How many times the trace shows this same cause.</summary>
    public long Count { get; internal set; } = 1;

    /// <summary>The call to look at first. Its parents give the path.</summary>
    public CallNode Call { get; }

    /// <summary>What the trace shows.</summary>
    public string Message { get; }

    /// <summary>What to try. Empty where nothing follows from what was seen.</summary>
    public string Advice { get; }

    /// <summary>The calls that show it.</summary>
    public IReadOnlyList<CallNode> Evidence { get; internal init; } = [];

    /// <summary>For a runaway, the full names of the methods that were repeating.</summary>
    public IReadOnlyList<string> Cycle { get; internal init; } = [];

    /// <summary>For repeated work, how many calls memoizing would save.</summary>
    public long? SavedCalls { get; internal init; }

    internal Support Support { get; init; } = Support.Observed;

    /// <summary>At most three, the likeliest to edit first.</summary>
    internal IReadOnlyList<(string File, int Line, string Text)> Places
    {
        get => field ?? (File is null ? [] : [(File, Line, SafeText.Escape(Method))]);
        set;
    }

    /// <summary>For a recursion that did not end, the innermost call that it had reached.</summary>
    internal CallNode? Reached { get; set; }

    /// <summary>For an overflow in a log, the methods that led to the cycle, the outermost first.</summary>
    internal IReadOnlyList<string>? WayIn { get; init; }

    internal Explanation? Explanation { get; private set; }

    /// <summary>For a runaway, the rule that explains it.</summary>
    internal string? Rule { get; init; }

    internal string? Test => Call.Test?.Name;

    /// <summary>The method and the line, safe to print.</summary>
    internal string Location => SafeText.Escape(Method) + (File is null ? "" : $" ({SafeText.Position(File, Line)})");

    internal string Level => Severity == Severity.Error ? "error" : "note";

    internal static List<(string File, int Line, string Text)> PlacesOf(Cause cause) =>
        [
            .. cause
                .Places.Where(one => one.Method.File is not null)
                .Select(one => (one.Method.File!, one.Line, Phrases.Of(one))),
        ];

    /// <summary>Takes the places of the explanation that is of this runaway, if there is one.</summary>
    internal void Adopt(List<Explanation> explanations)
    {
        Explanation = explanations.FindLast(one =>
            one.Root == Reached?.Path()[0].Id && (one.Method == Method || Cycle.Contains(one.Method))
        );
        if (Explanation?.Places.FindAll(place => place.File is not null) is [var first, ..] places)
        {
            (Method, File, Line) = (first.Method, first.File, first.Line);
            Places = places.ConvertAll(place => (place.File!, place.Line, SafeText.Escape(place.Seen)));
        }
    }

    /// <summary>The severity, kind, place and message on one line.</summary>
    public override string ToString() => $"{Level} {Kind} in {Location}: {Message}";
}

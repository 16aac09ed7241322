using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>One step of a cycle: a call on the path, and the site at which it made the next.</summary>
internal sealed record Leg(int Index, MethodDescription Method, CallSite? Site)
{
    public Condition[] Conditions => Site?.Conditions ?? [];

    public bool Has(CallTraits traits) => Site?.Has(traits) == true;
}

/// <summary>The path to the innermost call of a recursion that did not end, and the cycle that repeats on it.</summary>
internal sealed class Runaway
{
    /// <summary>Of a longer path, the rules see the first and the last calls. Nothing new happens between them.</summary>
    private const int CallsAtEachEnd = 40_000;

    private const int MostTurnsAside = 8;

    private readonly int innermost;
    private readonly Dictionary<MethodDescription, List<int>> calls = [];

    /// <param name="path">The calls, outermost first. Not empty.</param>
    /// <param name="member">A method known to be on the cycle, if any.</param>
    public Runaway(IReadOnlyList<PathCall> path, string? member = null)
    {
        (Path, innermost) = (path, path.Count - 1);
        var names = path.Select(call => call.Method.Name).ToList();
        var fold = FoldedPath.Of(names, member is not null && names.Contains(member) ? member : null);
        Cycle = [.. names.GetRange(fold.Start, fold.Length)];
        Repeats = fold.Repeats;

        // The first turns may have been on their way into the trouble, and the very last on a side trip that would end.
        var start = Math.Max(0, path.Count - (1 + Math.Min(fold.Repeats / 8, MostTurnsAside)) * fold.Length - 1);
        while (
            start > fold.Start
            && !(names[start + fold.Length] == Cycle[0] && Cycle.SequenceEqual(names.GetRange(start, fold.Length)))
        )
        {
            start--;
        }

        Turn = [.. Enumerable.Range(start, fold.Length).Select(LegAt)];
        Last = start + fold.Length - 1;
        Turn.ForEach(leg => calls[leg.Method] = []);
        for (var index = 0; index <= (Repeats < 8 ? innermost : Last); index++)
        {
            if (
                (index < CallsAtEachEnd || index > Last - CallsAtEachEnd)
                && calls.TryGetValue(path[index].Method, out var own)
            )
            {
                own.Add(index);
            }
        }
    }

    public IReadOnlyList<PathCall> Path { get; }

    public string[] Cycle { get; }

    public int Repeats { get; init; }

    public List<Leg> Turn { get; }

    /// <summary>The place on the path at which <see cref="Turn"/> ends. A few side calls may follow.</summary>
    public int Last { get; }

    public IEnumerable<MethodDescription> Methods => calls.Keys;

    /// <summary>False for a trace of format 1, and for a group of methods too large to study.</summary>
    public bool HasFacts => Turn.Exists(leg => leg.Site is not null);

    public bool HasValues =>
        Turn.Exists(leg =>
            leg.Method.Has(MethodTraits.Values)
            && (
                Path[leg.Index].Bytes.Count > 0
                || (leg.Method.Parameters.Count == 0 && !leg.Method.Has(MethodTraits.Receiver) && IsRecorded)
            )
        );

    /// <summary>False where the path was read from the stack, and so has no values.</summary>
    public bool IsRecorded { get; init; } = true;

    /// <summary>
    /// The leg that is most likely to be edited. A cycle is closed by a handler, a callback or a call into a library
    /// more often than by the code that those were written for.
    /// </summary>
    public Leg Blamed =>
        field ??= Turn.Select((leg, place) => (leg, Before: Turn[(place + Turn.Count - 1) % Turn.Count]))
            .OrderByDescending(one => one.leg.Method.File is not null)
            .ThenByDescending(one => one.leg.Site is not null)
            .ThenByDescending(one => one.leg.Has(CallTraits.InCatch))
            .ThenByDescending(one => one.Before.Has(CallTraits.RaisesEvent))
            .ThenByDescending(one => one.leg.Has(CallTraits.Foreign))
            .ThenByDescending(one => one.Before.Has(CallTraits.Indirect))
            .First()
            .leg;

    /// <summary>The places on the path of a method of the cycle.</summary>
    public List<int> CallsOf(MethodDescription method) => calls[method];

    public Leg LegAt(int index)
    {
        var (method, next) = (Path[index].Method, index + 1 < Path.Count ? Path[index + 1] : null);
        var site = method.Facts.Site(next?.CalledFrom ?? 0) ?? OnlySiteTo(method, next?.Method);

        // An iterator runs where it is asked for an item, but got its arguments where it was called.
        var makers = site is { Name: "MoveNext" or "MoveNextAsync" }
            ? Array.FindAll(method.Facts.Sites, one => one.Target == next?.Method.Name)
            : [];
        return new(
            index,
            method,
            makers is [var only] ? only : Array.Find(makers, one => one.Line == site!.Line) ?? site
        );
    }

    /// <summary>Says where a verdict points.</summary>
    /// <param name="verdict">The verdict.</param>
    /// <param name="leg">The leg whose method is to be edited.</param>
    /// <param name="evidence">Places on the path, the culprit's first.</param>
    /// <param name="line">The line to edit, if it is not that of the leg's call.</param>
    public Verdict At(Verdict verdict, Leg leg, IEnumerable<int>? evidence = null, int line = 0)
    {
        var own = calls.TryGetValue(leg.Method, out var known) ? known : [leg.Index];
        var shown = evidence ?? [.. own.Skip(1).Take(1), .. own.Take(3), own[own.Count - 1]];
        return verdict with
        {
            Method = leg.Method.Name,
            File = leg.Method.File,
            Line =
                line > 0 ? line
                : leg.Site is { Line: > 0 } site ? site.Line
                : leg.Method.Line,
            Cycle = Cycle,
            Evidence = [.. shown.Distinct().Select(index => innermost - index)],
        };
    }

    /// <summary>For a path that does not say which site was used.</summary>
    private static CallSite? OnlySiteTo(MethodDescription caller, MethodDescription? callee)
    {
        var direct = Array.FindAll(caller.Facts.Sites, site => site.Target == callee?.Name);
        var fitting = direct.Length > 0 ? direct : Array.FindAll(caller.Facts.Sites, site => site.Target.Length == 0);
        var named =
            fitting.Length > 1 && direct.Length == 0
                ? Array.FindAll(
                    fitting,
                    site => callee is not null && site.Name.EndsWith(callee.ShortName, StringComparison.Ordinal)
                )
                : fitting;
        return named is [var only]
            ? only
            : Array.Find(direct, site => site.Proof is not null && site.Has(CallTraits.Unconditional))
                ?? (
                    fitting.Length > 0 && fitting.All(site => site.Line == fitting[0].Line)
                        ? new CallSite { Line = fitting[0].Line, Name = fitting[0].Name }
                        : null
                );
    }
}

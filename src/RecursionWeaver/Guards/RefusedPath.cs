using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Values;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Guards;

/// <summary>Gathers what there is to see of a recursion while its calls are still open.</summary>
internal static class RefusedPath
{
    private const int MostUntraced = Watch.MostCalls;
    private const int LeastInlined = 4;
    private const int LongestSideCall = 20;

    /// <param name="call">The refused call.</param>
    /// <param name="known">What the stack has shown.</param>
    /// <param name="stack">The calls on the stack, outermost first.</param>
    /// <param name="traced">The traced calls that are open, unless the cycle is not among them.</param>
    /// <param name="watched">The calls that the guards have noted.</param>
    public static Runaway Of(
        RefusedCall call,
        GuardNotes known,
        List<StackEntry> stack,
        List<PathCall>? traced,
        List<WatchedCall> watched
    )
    {
        var path = traced ?? Untraced(stack, watched);
        var members = new HashSet<string>(new Runaway(path, known).Methods.Select(method => method.Name));
        var isGenerated =
            call.Data is not null
            && IsCalledByCycle(stack, members)
            && stack.Skip(stack.Count / 2).Count(frame => frame.Woven is not null) < Math.Max(3, stack.Count / 200);
        return new(
            path,
            known with
            {
                IsOutOfStacks = call.IsOutOfStacks,
                Outer = Doubt.Inside.Of(
                    stack.Where(frame => frame.Woven is not null).Select(frame => frame.Name),
                    members
                ),
                Chains = isGenerated
                    ? [Lookahead.OfGenerated(call.Method.Description.Name, call.Data!)]
                    : [.. Lookahead.Of(path, members)],
                Untraced = traced is null ? [.. path] : [],
            }
        );
    }

    /// <summary>A getter that the user's own code has called on the side says nothing of what the cycle follows.</summary>
    private static bool IsCalledByCycle(List<StackEntry> stack, HashSet<string> cycle) =>
        Enumerable
            .Reverse(stack)
            .Skip(1)
            .Take(LongestSideCall)
            .TakeWhile(frame => !cycle.Contains(frame.Name))
            .All(frame => frame.Woven is null);

    /// <summary>The last frames, each with the arguments that its guard noted. Where the JIT has inlined those, only the notes.</summary>
    private static List<PathCall> Untraced(List<StackEntry> stack, List<WatchedCall> watched)
    {
        var frames = stack.Skip(Math.Max(0, stack.Count - MostUntraced)).ToList();
        var hasWovenCycle = frames.Count(frame => frame.Woven is not null) > Math.Max(2, frames.Count / 100);
        var noted = watched.ConvertAll(call => (StackEntry.AtStart(call.Method).Key, call.Sample));
        var (methods, keys) = (
            new Dictionary<string, MethodDescription>(),
            new HashSet<string>(noted.Select(one => one.Key))
        );
        var framed = new HashSet<string>(frames.Select(frame => frame.Key));

        // The steps of an iterator are not inlined. Its notes are those of a side call that each round makes.
        var inlined = watched.Where(
            (call, at) => call.Method.Shape == MethodShape.Plain && !framed.Contains(noted[at].Key)
        );
        if (inlined.Count() > Math.Max(LeastInlined, noted.Count / 20))
        {
            return watched.ConvertAll(call => new PathCall(call.Method)
            {
                Line = PathCall.Inlined,
                Sample = call.Sample,
            });
        }

        var path = new List<PathCall>();
        foreach (var frame in Enumerable.Reverse(frames).Where(frame => frame.Woven is not null || !hasWovenCycle))
        {
            // The refused call was not noted, and a call that was may have ended since.
            var twin =
                path.Count > 0 && keys.Contains(frame.Key) ? noted.FindLastIndex(one => one.Key == frame.Key) : -1;
            var method = methods.TryGetValue(frame.Key, out var known)
                ? known
                : methods[frame.Key] = frame.Woven ?? Unwoven(frame.Name);
            path.Add(new(method) { Line = frame.Line, Sample = twin < 0 ? null : noted[twin].Sample });
            if (twin >= 0)
            {
                noted.RemoveRange(twin, noted.Count - twin);
            }
        }

        path.Reverse();
        return path;
    }

    private static MethodDescription Unwoven(string name) =>
        new(name, name.Substring(name.LastIndexOf('.') + 1), null, 0, MethodShape.Plain, MethodTraits.None, []);
}

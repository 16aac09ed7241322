using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis.Printing;

/// <summary>Chooses the calls that the options ask for, and gives their events in tree order.</summary>
internal static class TreeFilter
{
    public static IEnumerable<CallEvent> Apply(IEnumerable<CallEvent> events, TreeOptions options)
    {
        events = Trees.InTreeOrder(options.Root is { } root ? Trees.Below(events, root) : events);
        if (options.Where is { } test)
        {
            bool Matches(CallNode call) =>
                call.IsMatch = !call.IsGap && (!options.Failed || HasFailed(call)) && test(CallView.Of(call));

            events = WithAncestors(events, Matches);
        }
        else if (options.Failed)
        {
            events = WithAncestors(events, HasFailed);
        }

        if (options.Method is { } pattern)
        {
            var matches = new Dictionary<TracedMethod, bool>();
            events = events.Where(next =>
                matches.TryGetValue(next.Call.Method, out var known)
                    ? known
                    : matches[next.Call.Method] = next.Call.Method.IsNamed(pattern)
            );
        }

        return events;
    }

    /// <summary>Leaves out calls past the depth and the count, and tells how many were left out below a call.</summary>
    /// <param name="events">Events in tree order.</param>
    /// <param name="options">The limits.</param>
    /// <param name="leftOut">Called just before the exit of the parent, or at the end for roots.</param>
    public static IEnumerable<CallEvent> Limit(
        IEnumerable<CallEvent> events,
        TreeOptions options,
        Action<long?> leftOut
    )
    {
        var (level, shownLevel, shown, hidden) = (0, 0, 0L, 0L);
        foreach (var next in events)
        {
            if (!next.IsExit && level == 0 && shown >= options.First)
            {
                leftOut(null);
                yield break;
            }

            var isHidden = next.IsExit ? level > shownLevel : level > options.Depth || shown >= options.First;
            var entries = next.IsExit ? 0 : 1;
            level += next.IsExit ? -1 : 1;
            hidden += next.IsExit && options is { Where: null, Failed: false } ? next.Call.Skipped.Calls : 0;
            if (isHidden)
            {
                hidden += entries;
                continue;
            }

            if (hidden > 0)
            {
                leftOut(hidden);
            }

            (shownLevel, shown, hidden) = (level, shown + entries, 0);
            yield return next;
        }
    }

    private static bool HasFailed(CallNode call) =>
        call is { HasEnded: true, Outcome: CallOutcome.Threw or CallOutcome.Unfinished };

    /// <summary>Whether a call is wanted may be known only at its exit, so entries wait until then.</summary>
    private static IEnumerable<CallEvent> WithAncestors(IEnumerable<CallEvent> events, Predicate<CallNode> isWanted)
    {
        var path = new List<CallNode>();
        var announced = 0;
        foreach (var next in events)
        {
            if (!next.IsExit)
            {
                path.Add(next.Call);
                continue;
            }

            if (isWanted(next.Call))
            {
                while (announced < path.Count)
                {
                    // An ancestor is asked too, since its entry alone may decide that it is to be marked.
                    if (announced < path.Count - 1)
                    {
                        isWanted(path[announced]);
                    }

                    yield return new CallEvent(path[announced++], isExit: false);
                }
            }

            if (announced == path.Count)
            {
                announced--;
                yield return next;
            }

            path.RemoveAt(path.Count - 1);
        }
    }
}

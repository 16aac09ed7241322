using RecursionWeaver.Counting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Recording;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>All that happens when a guard refuses a call, short of throwing.</summary>
internal static class Refusal
{
    [ThreadStatic]
    private static LimitReport? lastOverflow;

    public static Breach Of(RefusedCall call)
    {
        var witnesses = ThreadCounters.Alert();
        witnesses.AddRange(SteppedCall.Innermost?.Recursing ?? []);

        // The handlers of a refusal have used up their part of the reserve, which leaves no room to describe another.
        var isOverflow = call is { Kind: LimitKind.Stack, Obstacle: null };
        if (isOverflow && ThreadStack.Current.IsRefusingAgain && lastOverflow is { } first)
        {
            witnesses.ForEach(budget => budget.Witness(first));
            return first;
        }

        // Walking a deep stack is slow, so refusals that repeat within one outermost call share a report.
        var repeated = witnesses
            .Select(budget => budget.LastBreach)
            .FirstOrDefault(last => last?.Kind == call.Kind && last.Refused == call.Method);
        var report = repeated as LimitReport ?? Describe(call);
        lastOverflow = isOverflow ? report : lastOverflow;
        foreach (var budget in witnesses)
        {
            budget.Witness(report);
        }

        Metrics.CountRefusal(report.Method, report.Kind);
        var recorders = ThreadRecorders.Current;
        if (
            call.Method.Description.HasAny(MethodTraits.Recorded | MethodTraits.RefusalsRecorded)
            || recorders.Existing is { Calls.Count: > 0 }
        )
        {
            recorders.ForNextCall().NoteRefusal(report, repeated is null ? report.Notes.Write() : []);
        }

        return report;
    }

    private static LimitReport Describe(RefusedCall call)
    {
        var (innermost, recorder) = (SteppedCall.Innermost, ThreadRecorders.Current.Existing);
        var share = 1 + ((Continuation.Current?.UsedBefore ?? 0) / (double)Math.Max(1, ThreadStack.Current.Used));
        using var muting = Muting.Begin();
        var (stack, method, watched) = (StackWalk.Here(), call.Method.Description, Watch.Take());
        var report = Room.Run(() =>
            new LimitReport(
                call,
                CallPath.Of(stack, innermost, method),
                recorder is { IsSilent: false } ? recorder.Path() : [],
                watched,
                share * stack.Share
            )
        );
        return report ?? new LimitReport(call);
    }
}

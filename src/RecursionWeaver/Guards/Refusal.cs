using System.Diagnostics;
using RecursionWeaver.Counting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Recording;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>All that happens when a guard refuses a call, short of throwing.</summary>
internal static class Refusal
{
    /// <param name="kind">The limit.</param>
    /// <param name="method">The method whose call is refused.</param>
    /// <param name="depth">That call's depth, if the method is counted.</param>
    public static Breach Of(LimitKind kind, WovenMethod method, int? depth)
    {
        var witnesses = ThreadCounters.Alert();
        witnesses.AddRange(SteppedCall.Innermost?.Recursing ?? []);

        var breach = Repeated(witnesses, kind, method) ?? Describe(kind, method, depth);
        foreach (var budget in witnesses)
        {
            budget.Witness(breach);
        }

        var recorders = ThreadRecorders.Current;
        if (method.Description.Has(MethodTraits.Recorded) || recorders.Existing is { Calls.Count: > 0 })
        {
            recorders.ForNextCall().NoteLimit(breach);
        }

        return breach;
    }

    /// <summary>
    /// Walking a deep stack is slow, so refusals that repeat within one outermost call share a report.
    /// </summary>
    private static Breach? Repeated(List<Budget> witnesses, LimitKind kind, WovenMethod method)
    {
        foreach (var budget in witnesses)
        {
            if (budget.LastBreach is { } last && last.Kind == kind && last.Refused == method)
            {
                return last;
            }
        }

        return null;
    }

    private static LimitReport Describe(LimitKind kind, WovenMethod method, int? depth)
    {
        var (innermost, recorder) = (SteppedCall.Innermost, ThreadRecorders.Current.Existing);
        using var muting = Muting.Begin();
        var stack = new StackTrace(fNeedFileInfo: false);
        return Room.Run(() =>
                new LimitReport(kind, method, depth, CallPath.Of(stack, innermost, method.Description), recorder?.Path() ?? [])
            ) ?? new LimitReport(kind, method, depth, [PathStep.Of(method.Description)], []);
    }
}

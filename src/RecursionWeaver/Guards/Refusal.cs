using System.Diagnostics;
using RecursionWeaver.Metadata;
using RecursionWeaver.Recording;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Guards;

/// <summary>All that happens when a guard refuses a call, short of throwing.</summary>
internal static class Refusal
{
    /// <param name="kind">The limit.</param>
    /// <param name="site">The method whose call is refused.</param>
    /// <param name="depth">That call's depth, if the method is counted.</param>
    public static LimitReport Of(LimitKind kind, Site site, int? depth)
    {
        var witnesses = DepthCounter.Alert();
        LogicalCall.Innermost?.AddRecursing(witnesses);

        var report = Repeated(witnesses, kind, site) ?? Describe(kind, site, depth);
        foreach (var budget in witnesses)
        {
            budget.Witness(report);
        }

        var recorder = site.Method.Has(MethodTraits.Recorded)
            ? ThreadRecorders.ForNextCall()
            : ThreadRecorders.Existing;
        recorder?.NoteLimit(kind, site);
        return report;
    }

    /// <summary>
    /// Walking a deep stack is slow, so refusals that repeat within one outermost call share a report.
    /// </summary>
    private static LimitReport? Repeated(List<Budget> witnesses, LimitKind kind, Site site)
    {
        foreach (var budget in witnesses)
        {
            if (budget.LastRefusal is { } last && last.Kind == kind && last.Refused == site)
            {
                return last;
            }
        }

        return null;
    }

    private static LimitReport Describe(LimitKind kind, Site site, int? depth)
    {
        var stack = new StackTrace(fNeedFileInfo: false);
        var logical = LogicalCall.Innermost;
        var recorder = ThreadRecorders.Existing;
        return ThreadStack.WithRoom(() =>
        {
            var path = CallPath.Of(stack, logical, site);
            return new LimitReport(kind, site, depth, path, recorder?.Calls.Path() ?? []);
        });
    }
}

using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// One stack check serves a whole cycle. In a large group of methods, this leaves each cycle's check to the method
/// that is likely to be called least.
/// </summary>
internal static class CheckPlacement
{
    /// <summary>
    /// A smaller group keeps all its checks, so that a refusal comes from the method one would expect.
    /// </summary>
    private const int SmallestThinned = 9;

    public static void Thin(List<MethodPlan> plans, Cycles cycles)
    {
        var optional = OptionalOnes(plans, cycles);
        if (optional.Count == 0)
        {
            return;
        }

        var frequency = CallFrequency.Estimate(cycles.Graph);
        var checks = new CycleCover(cycles, plans.Select(plan => plan.Source.Index));
        foreach (var index in optional.OrderByDescending(index => frequency[plans[index].Source.Index]))
        {
            if (checks.TrySpare(plans[index].Source.Index))
            {
                plans[index] = plans[index] with { ChecksStack = false };
            }
        }
    }

    /// <returns>The positions of the plans that need nothing for their own sake.</returns>
    private static List<int> OptionalOnes(List<MethodPlan> plans, Cycles cycles) =>
        [
            .. Enumerable
                .Range(0, plans.Count)
                .GroupBy(index => cycles.GroupOf(plans[index].Source.Index, Certainty.Remote))
                .Where(group => group.Key is not null && group.Count() >= SmallestThinned)
                .SelectMany(group => group)
                // An iterator is also entered through Dispose, on paths that the graph does not tell apart.
                .Where(index =>
                    plans[index] is { Records: false, Counts: false, IsDemanded: false, Source.Machine: null }
                ),
        ];
}

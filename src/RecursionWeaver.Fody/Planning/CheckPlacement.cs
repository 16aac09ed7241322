using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// One stack check serves a whole cycle, so in a large group of methods only some get one. Every method that may
/// rethrow still keeps its handler, since a few rethrows between two woven frames would use up the reserve.
/// </summary>
internal static class CheckPlacement
{
    /// <summary>
    /// A smaller group keeps all its checks, so that a refusal comes from the method one would expect.
    /// </summary>
    private const int SmallestThinned = 9;

    public static List<MethodPlan> Apply(List<MethodPlan> plans, RecursiveGroups groups)
    {
        var isChecked = new bool[groups.Graph.MethodCount];
        plans.ForEach(plan => isChecked[plan.Source.Index] = true);
        var optional = plans
            .GroupBy(plan => groups.GroupOf(plan.Source.Index, Certainty.Remote))
            .Where(group => group.Key is null || group.Count() >= SmallestThinned)
            .SelectMany(group => group.Where(IsOptional))
            .Select(plan => plan.Source.Index);
        foreach (var spared in CycleCover.Spare([.. optional], isChecked, groups, Certainty.Outside))
        {
            isChecked[spared] = false;
        }

        return plans.ConvertAll(plan => isChecked[plan.Source.Index] ? plan : Spared(plan, groups));
    }

    /// <summary>
    /// Most methods of a program call some library, and few of those are really on a cycle through it. So of these,
    /// only one that has the check, or handlers of its own, also watches for exceptions that are thrown again.
    /// </summary>
    private static MethodPlan Spared(MethodPlan plan, RecursiveGroups groups) =>
        plan with
        {
            ChecksStack = false,
            MayRethrow =
                plan.MayRethrow && (groups.Through(plan.Source.Index) != Certainty.Outside || plan.Source.HasHandlers),
        };

    /// <summary>An iterator is also entered through Dispose, on paths that the graph does not tell apart.</summary>
    private static bool IsOptional(MethodPlan plan) =>
        plan
            is
        {
            Records: false,
            Counts: false,
            IsDemanded: false,
            Margin: 0,
            Source.IsDataLink: false,
            Source.Machine: null
        };
}

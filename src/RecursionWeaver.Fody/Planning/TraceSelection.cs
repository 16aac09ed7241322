using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// Decides which methods in Trace mode are recorded. The others are only guarded: indirect calls tie most of a large
/// library into one group, and tracing all that would bury the recursion.
/// </summary>
internal static class TraceSelection
{
    private const int MostLooselyTraced = 40;
    private const int MostPossiblyTraced = 1000;

    /// <returns>For each method of the program, whether it is recorded.</returns>
    public static bool[] Of(List<Choice> chosen, RecursiveGroups groups)
    {
        var isRecorded = new bool[groups.Graph.MethodCount];
        var crowded = new List<int>();
        var kinds = chosen
            .Where(choice => choice.Settings.Mode == Mode.Trace)
            .GroupBy(choice => SurestGroupOf(choice.Method.Index, groups));
        foreach (var kind in kinds)
        {
            var (certainty, count) = (kind.Key.Certainty, kind.Count());
            var isLikely = certainty < Certainty.Loose || (certainty == Certainty.Loose && count <= MostLooselyTraced);
            var isCrowd = certainty == Certainty.Possible && count > MostPossiblyTraced;
            foreach (var (method, settings, isDemanded) in kind)
            {
                var isAskedFor = isDemanded || settings.HasPredicates;
                isRecorded[method.Index] = isLikely || isAskedFor;
                if (isCrowd && !isAskedFor)
                {
                    crowded.Add(method.Index);
                }
            }
        }

        // Each cycle still passes a recorded method, so any runaway shows in the trace.
        foreach (var spared in CycleCover.Spare(crowded, isRecorded, groups, Certainty.Possible))
        {
            isRecorded[spared] = false;
        }

        return isRecorded;
    }

    private static (Certainty? Certainty, int? Group) SurestGroupOf(int method, RecursiveGroups groups) =>
        groups.Through(method) is { } certainty ? (certainty, groups.GroupOf(method, certainty)) : default;
}

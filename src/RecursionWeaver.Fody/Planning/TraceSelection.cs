using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// Decides which methods in Trace mode are recorded. Indirect calls tie most of a large library into one group, and
/// tracing all that would bury the recursion. So a method whose cycle is unlikely is dormant: a call of it is recorded
/// only while another is active.
/// </summary>
internal static class TraceSelection
{
    private const int MostLooselyTraced = 40;
    private const int MostPossiblyTraced = 1000;
    private const int MostDormant = 300;

    /// <returns>For each method of the program, how it is recorded.</returns>
    public static MethodTraits[] Of(List<Choice> chosen, RecursiveGroups groups)
    {
        var isRecorded = new bool[groups.Graph.MethodCount];
        var crowded = new List<int>();
        var kinds = chosen
            .Where(choice => choice.MayBeRecorded)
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

        var traits = Array.ConvertAll(isRecorded, recorded => recorded ? MethodTraits.Recorded : MethodTraits.None);
        foreach (var method in Dormant(chosen, isRecorded, groups))
        {
            traits[method] = MethodTraits.Recorded | MethodTraits.Dormant;
        }

        return traits;
    }

    /// <summary>In a large assembly, only enough of them that each cycle passes one.</summary>
    private static IEnumerable<int> Dormant(List<Choice> chosen, bool[] isRecorded, RecursiveGroups groups)
    {
        var byModule = chosen
            .Where(choice => choice.MayBeRecorded && !isRecorded[choice.Method.Index])
            .Where(choice => groups.Through(choice.Method.Index) > Certainty.Possible && !choice.Method.IsDataLink)
            .GroupBy(choice => choice.Method.Module, choice => choice.Method.Index)
            .ToList();
        var all = byModule.SelectMany(methods => methods).ToList();
        var isHolder = (bool[])isRecorded.Clone();
        all.ForEach(method => isHolder[method] = true);
        var crowded = byModule.Where(methods => methods.Count() > MostDormant).SelectMany(methods => methods);
        return all.Except(CycleCover.Spare([.. crowded], isHolder, groups, Certainty.Outside));
    }

    private static (Certainty? Certainty, int? Group) SurestGroupOf(int method, RecursiveGroups groups) =>
        groups.Through(method) is { } certainty ? (certainty, groups.GroupOf(method, certainty)) : default;
}

using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// Gives facts to the methods that a verdict is likely to need them for, and warns of the bugs that they prove. In a
/// very large group they would take longer than all the rest of the weaving, so there only recorded methods get them.
/// </summary>
internal static class FactSelection
{
    private const int LargestStudiedGroup = 300;

    public static List<MethodPlan> AddTo(
        List<MethodPlan> plans,
        AnalysedProgram program,
        RecursiveGroups groups,
        WeaveLog log
    )
    {
        var isStudied = Studied(plans.Select(plan => plan.Source), groups);
        var study = Study.Of(
            [.. plans.Where(plan => plan.Records || isStudied.Contains(plan.Source)).Select(plan => plan.Source)],
            program,
            groups
        );
        var studied = plans.ConvertAll(plan =>
        {
            var facts = study.Facts.TryGetValue(plan.Source, out var found) ? found : FoundFacts.None;
            plan.Description.FactBytes = new ArraySegment<byte>(facts.Bytes);
            return plan.Records && facts.Sites.Count > 1 ? plan with { CallSites = facts.Sites } : plan;
        });

        // The bugs of a dependency are not the user's to mend.
        foreach (var bug in study.Bugs.Where(bug => !program.HasOtherProjects || program.IsProject(bug.Method.Module)))
        {
            log.Advise(bug.Code, $"{bug.Words.Message} {bug.Words.Advice}", bug.Position, bug.Method);
        }

        return studied;
    }

    public static HashSet<SourceMethod> Studied(IEnumerable<SourceMethod> methods, RecursiveGroups groups) =>
        [
            .. methods
                .Where(method => groups.Through(method.Index) is not null)
                .GroupBy(method =>
                    groups.Through(method.Index) is var surest
                        ? (surest, groups.GroupOf(method.Index, surest!.Value), method.Module)
                        : default
                )
                .SelectMany(group =>
                    group.Count() <= LargestStudiedGroup
                        ? group
                        : group.Where(method =>
                            groups.Graph.Outgoing[method.Index].Any(edge => edge.Node == method.Index)
                        )
                ),
        ];
}

using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Turns the cycles and the configuration into a plan for each module.</summary>
internal static class Planner
{
    public static List<ModulePlan> Plan(
        AnalysedProgram program,
        Cycles cycles,
        IReadOnlyList<WeaveTarget> targets,
        WeaverConfiguration configuration,
        WeaveLog log
    )
    {
        var selection = new Selection(program, cycles, configuration, log);
        var planner = new MethodPlanner(program, cycles, log);
        var dependencies = targets.ToDictionary(target => target.Module, target => target.Dependency);
        var (plans, skipped) = (new List<MethodPlan>(), new List<SourceMethod>());
        foreach (var method in program.Methods)
        {
            var choice = selection.Choose(method, dependencies[method.Module]);
            if (choice is null || (choice.Settings.HasPredicates && CheckBinder.IsNamedBy(method, choice.Settings)))
            {
                continue;
            }

            if (Obstacles.To(method) is { } obstacle)
            {
                log.Warn($"{method} is left as it was: {obstacle}.", method);
                skipped.Add(method);
            }
            else
            {
                plans.Add(planner.Plan(method, choice));
            }
        }

        selection.WarnOfIdlePatterns();
        plans.RemoveAll(planner.TracesAnInvariant);
        CoverUnwovenHandlers(program, cycles, plans);
        CheckPlacement.Thin(plans, cycles);
        var byModule = plans.ToLookup(plan => plan.Source.Module);
        return
        [
            .. targets.Select(target => new ModulePlan(
                target.Module,
                [.. byModule[target.Module]],
                skipped.Count(method => method.Module == target.Module),
                program.Types
            )),
        ];
    }

    /// <summary>
    /// A method that is left out may still rethrow on a cycle. Its woven neighbours then cut the stack back.
    /// </summary>
    private static void CoverUnwovenHandlers(AnalysedProgram program, Cycles cycles, List<MethodPlan> plans)
    {
        int? GroupOf(SourceMethod method) => cycles.GroupOf(method.Index, Certainty.Remote);

        var isWoven = new bool[program.Methods.Count];
        plans.ForEach(plan => isWoven[plan.Source.Index] = true);
        var exposed = new HashSet<int?>(
            program
                .Methods.Where(method => !isWoven[method.Index] && GroupOf(method) is not null)
                .Where(method => HandlerRisks.Of(method, program, cycles).MayRethrow)
                .Select(GroupOf)
        );
        for (var index = 0; index < plans.Count; index++)
        {
            if (exposed.Contains(GroupOf(plans[index].Source)))
            {
                plans[index] = plans[index] with { MayRethrow = true };
            }
        }
    }
}

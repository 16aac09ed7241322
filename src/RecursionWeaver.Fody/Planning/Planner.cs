using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Turns the cycles and the configuration into a plan for each module.</summary>
internal static class Planner
{
    public static List<ModulePlan> Plan(
        AnalysedProgram program,
        RecursiveGroups groups,
        IReadOnlyList<WeaveTarget> targets,
        WeaverConfiguration configuration,
        WeaveLog log
    )
    {
        var selection = new Selection(program, groups, configuration, log);
        var dependencies = targets.ToDictionary(target => target.Module, target => target.Dependency);
        var (chosen, skipped) = (new List<Choice>(), new List<SourceMethod>());

        // Costura's loader finds the assemblies that it has embedded, and the runtime is one of them.
        foreach (var method in program.Methods.Where(method => method.Definition.DeclaringType.Namespace != "Costura"))
        {
            if (
                selection.Choose(method, dependencies[method.Module]) is not { } choice
                || PredicateBinder.NamesItself(choice)
            )
            {
                continue;
            }

            if (Obstacles.To(method) is { } obstacle)
            {
                // Where the cycle is no more than a guess, this must not fail a build.
                var isGuess = !choice.IsDemanded && groups.Through(method.Index) == Certainty.Outside;
                log.Entries.Add(
                    new(false, $"{method} is left as it was: {obstacle}.", method.Position, isGuess ? "RW0003" : null)
                );
                skipped.Add(method);
            }
            else
            {
                chosen.Add(choice);
            }
        }

        selection.WarnOfIdlePatterns();
        var recording = TraceSelection.Of(chosen, groups);
        var studying = Task.Factory.StartNew(
            () => FactSelection.Study(chosen, recording, program, groups),
            TaskCreationOptions.LongRunning
        );
        var planner = new MethodPlanner(program, groups, log);
        var drafts = chosen.ConvertAll(choice => planner.Plan(choice, recording[choice.Method.Index]));
        drafts.RemoveAll(planner.TracesAnInvariant);
        CoverUnwovenHandlers(program, groups, drafts);
        var placed = CheckPlacement.Apply(drafts, groups);
        var plans = FactSelection.AddTo(placed, studying.GetAwaiter().GetResult(), program, log);
        var byModule = plans.ToLookup(plan => plan.Source.Module);
        var withRuntime = targets.Where(target =>
            target.ShipsRuntime && configuration.Root is { Runtime: not Runtime.None, Mode: not Mode.Off }
        );
        var hazards = ThreadHazards
            .Find(program, groups, plans, withRuntime.Select(target => target.Module), log)
            .ToLookup(hazard => hazard.Method.Module);
        List<ModulePlan> modules =
        [
            .. targets.Select(target => new ModulePlan(
                target.Module,
                [.. byModule[target.Module]],
                [.. hazards[target.Module]],
                skipped.Count(method => method.Module == target.Module)
            )
            {
                Tests = selection.TracesByDefault && target.Dependency is null ? TestsIn(target.Module, program) : [],
                IsStandalone =
                    !hazards[target.Module].Any()
                    && byModule[target.Module].All(plan => plan.IsStandalone)
                    && (
                        byModule[target.Module].Any()
                        || (target.Dependency?.Runtime ?? configuration.Root.Runtime) == Runtime.None
                    ),
            }),
        ];
        foreach (var module in modules.Where(plan => plan.IsStandalone).Select(plan => plan.Module))
        {
            if (RuntimeReference.UseInCode(module) is { } type)
            {
                log.Error(
                    $"{module.AssemblyName()} has Runtime=\"None\", but its code uses {type}, which is in the runtime."
                );
            }
        }

        return modules;
    }

    private static List<SourceMethod> TestsIn(Mono.Cecil.ModuleDefinition module, AnalysedProgram program)
    {
        var tests = (TestMethods.MayBeIn(module) ? program.Methods : [])
            .Where(method => method.Module == module && TestMethods.IsOne(method.Definition, program.Types))
            .Where(method => Obstacles.To(method) is null)
            .ToList();
        tests.ForEach(test => test.KeepCode());
        return tests;
    }

    /// <summary>
    /// A method that is left out may still rethrow on a cycle. Its woven neighbours then cut the stack back.
    /// </summary>
    private static void CoverUnwovenHandlers(AnalysedProgram program, RecursiveGroups groups, List<MethodPlan> plans)
    {
        int? GroupOf(SourceMethod method) => groups.GroupOf(method.Index, Certainty.Remote);

        var isWoven = new bool[program.Methods.Count];
        plans.ForEach(plan => isWoven[plan.Source.Index] = true);
        var exposed = new HashSet<int?>(
            program
                .Methods.Where(method => !isWoven[method.Index] && GroupOf(method) is not null)
                .Where(method => HandlerRisks.Of(method, groups).MayRethrow)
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

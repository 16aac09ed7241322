using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Turns the cycles and the configuration into a plan for each module.</summary>
internal static class Planner
{
    private const int DefaultSnapshotDepth = 6;
    private const int DefaultSnapshotItems = 100;
    private const int DefaultSnapshotBytes = 4096;

    public static List<ModulePlan> Plan(
        AnalysedProgram program,
        Cycles cycles,
        IReadOnlyList<WeaveTarget> targets,
        WeaverConfiguration configuration,
        WeaveLog log
    )
    {
        var selection = new Selection(program, cycles, configuration, log);
        var dependencies = targets.ToDictionary(target => target.Module, target => target.Dependency);
        var chosen = program
            .Methods.Select(method =>
                (Method: method, Choice: selection.Choose(method, dependencies[method.Definition.Module])!)
            )
            .Where(candidate => candidate.Choice is not null)
            .ToList();
        selection.WarnOfIdlePatterns();

        var binder = new CheckBinder(program, log);
        chosen.RemoveAll(candidate => CheckBinder.IsNamedBy(candidate.Method, candidate.Choice.Settings));
        var plans = new List<MethodPlan>();
        var skipped = new List<SourceMethod>();
        foreach (var (method, choice) in chosen)
        {
            var records =
                choice.Settings.Mode == Mode.Trace && (choice.IsDemanded || cycles.IsWorthTracing(method.Index));
            if (Obstacles.To(method) is { } obstacle)
            {
                log.Warn($"{method} is left as it was: {obstacle}.", method);
                skipped.Add(method);
            }
            else
            {
                var handlers = HandlerRisks.Of(method, program, cycles);
                plans.Add(PlanMethod(method, choice.Settings, records, handlers, binder));
            }
        }

        plans.RemoveAll(plan => plan.Records && binder.IsPredicate(plan.Source));
        CoverUnwovenHandlers(program, cycles, plans);
        var demanded = new HashSet<SourceMethod>(chosen.Where(c => c.Choice.IsDemanded).Select(c => c.Method));
        var byModule = CheckPlacement.Thin(plans, cycles, demanded).ToLookup(plan => plan.Source.Definition.Module);
        return
        [
            .. targets
                .Select(target => target.Module)
                .Select(module => new ModulePlan(
                    module,
                    [.. byModule[module]],
                    skipped.Count(m => m.Definition.Module == module),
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

        var exposed = new HashSet<int?>(
            program
                .Methods.Where(method => GroupOf(method) is not null)
                .Except(plans.Select(plan => plan.Source))
                .Where(method => HandlerRisks.Of(method, program, cycles).MayRethrow)
                .Select(GroupOf)
        );
        for (var index = 0; index < plans.Count; index++)
        {
            plans[index] = exposed.Contains(GroupOf(plans[index].Source))
                ? plans[index] with
                {
                    MayRethrow = true,
                }
                : plans[index];
        }
    }

    private static MethodPlan PlanMethod(
        SourceMethod method,
        Settings settings,
        bool records,
        HandlerRisks handlers,
        CheckBinder binder
    )
    {
        var options = new MethodOptions(
            settings.MaxDepth ?? MethodOptions.Unlimited,
            settings.MaxCalls ?? MethodOptions.Unlimited,
            settings.TimeoutMilliseconds ?? MethodOptions.Unlimited,
            settings.SnapshotDepth ?? DefaultSnapshotDepth,
            settings.SnapshotItems ?? DefaultSnapshotItems,
            settings.SnapshotBytes ?? DefaultSnapshotBytes,
            settings.Redact ?? ""
        );
        var description = Describe(method, records ? TraitsOf(method, settings) : MethodTraits.None);
        return new MethodPlan
        {
            Source = method,
            Description = description,
            Redacted = description.Has(MethodTraits.Values)
                ?
                [
                    .. description
                        .Parameters.Select(p => p.Name)
                        .Append(method.ShortName)
                        .Where(Redaction.Of(options.Redact).Hides),
                ]
                : [],
            Options = options,
            Counts = options.HasLimits || handlers.MayRetry,
            MayRethrow = handlers.MayRethrow,
            Checks = records ? binder.Bind(method, settings) : [],
            BreakAtDepth = records && settings.BreakAtDepth >= 0 ? settings.BreakAtDepth : null,
        };
    }

    private static MethodTraits TraitsOf(SourceMethod method, Settings settings)
    {
        var definition = method.Definition;
        var isEmptyClosure =
            SourceMethod.IsGenerated(definition.DeclaringType) && definition.DeclaringType.Fields.All(f => f.IsStatic);
        var traits = MethodTraits.Recorded | (settings.Timing == Timing.Off ? 0 : MethodTraits.Timed);
        return settings.Capture == Capture.None
            ? traits
            : traits
                | MethodTraits.Values
                | (settings.Capture == Capture.Snapshot ? MethodTraits.Snapshots : 0)
                | (definition.HasThis && !definition.IsConstructor && !isEmptyClosure ? MethodTraits.Receiver : 0)
                | (method.ResultType is null ? 0 : MethodTraits.Result);
    }

    private static MethodDescription Describe(SourceMethod method, MethodTraits traits) =>
        new(
            method.Name,
            method.ShortName,
            method.Position?.Document.Url,
            method.Position?.StartLine ?? 0,
            method.Shape,
            traits,
            [.. method.Definition.Parameters.Take(MethodDescription.MaxParameters).Select(Describe)]
        );

    private static ParameterDescription Describe(ParameterDefinition parameter) =>
        SourceMethod.IsHidden(parameter)
            ? new("captured", ParameterTraits.Hidden)
            : new(
                parameter.Name.Length > 0 ? parameter.Name : $"arg{parameter.Index}",
                parameter.ParameterType.Bare().IsByReference && !parameter.IsIn
                    ? ParameterTraits.Writable
                    : ParameterTraits.None
            );
}

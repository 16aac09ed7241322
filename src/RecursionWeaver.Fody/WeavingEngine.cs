using Mono.Cecil;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving;

/// <summary>The steps that the build and the tool share.</summary>
internal static class WeavingEngine
{
    /// <summary>
    /// A plan for each target, to give to <see cref="Rewriting.ModuleRewriter"/>, or none after an error.
    /// </summary>
    public static List<ModulePlan> Plan(
        IReadOnlyList<WeaveTarget> targets,
        WeaverConfiguration configuration,
        IAssemblyResolver references,
        WeaveLog log
    )
    {
        if (configuration.ForcedMode == Mode.Off)
        {
            return [.. targets.Select(target => new ModulePlan(target.Module, [], [], 0))];
        }

        var program = new AnalysedProgram(
            [.. targets.Select(target => target.Module)],
            references,
            areAsRead: targets.All(target => target.IsAsRead)
        )
        {
            HasOtherProjects = targets.Any(target => target.IsProject),
        };
        var groups = new RecursiveGroups(CallGraphBuilder.Build(program));
        var plans = Planner.Plan(program, groups, targets, configuration, log);

        // Cecil copies a body that it has not read, and encodes the others anew. Which it has must not depend on timing.
        program.Methods.ForEach(method => method.BorrowCode().Dispose());
        return log.HasErrors ? [] : plans;
    }
}

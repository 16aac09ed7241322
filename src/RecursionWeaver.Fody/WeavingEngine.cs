using Mono.Cecil;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Weaving;

/// <param name="Module">The module to change in place.</param>
/// <param name="Dependency">The settings of its <c>Dependency</c> element, if it is woven as one.</param>
internal sealed record WeaveTarget(ModuleDefinition Module, Settings? Dependency = null);

internal sealed record WeaveResult(ModuleDefinition Module, IReadOnlyList<MethodPlan> Woven, int Skipped)
{
    private const int NamesShown = 5;

    public string Summary
    {
        get
        {
            var traced = Woven.Count(method => method.Records);
            var names = Woven.Select(method => method.Source.ShortName).Distinct().ToList();
            var examples = string.Join(", ", names.Take(NamesShown)) + (names.Count > NamesShown ? ", …" : "");
            return $"{WeaveLog.NameOf(Module)}: " + (Woven.Count == 0
                ? "nothing woven"
                : $"wove {Woven.Count} method{(Woven.Count == 1 ? "" : "s")}, "
                    + $"{traced} traced and {Woven.Count - traced} guarded ({examples})")
                + (Skipped > 0 ? $"; skipped {Skipped}" : "");
        }
    }
}

/// <summary>The steps that the build and the tool share.</summary>
internal static class WeavingEngine
{
    public static List<WeaveResult> Weave(
        IReadOnlyList<WeaveTarget> targets, WeaverConfiguration configuration, IAssemblyResolver references, WeaveLog log)
    {
        if (configuration.ForcedMode == Mode.Off)
        {
            return [.. targets.Select(target => new WeaveResult(target.Module, [], 0))];
        }

        var program = new AnalysedProgram([.. targets.Select(target => target.Module)], references);
        var cycles = new Cycles(CallGraphBuilder.Build(program));
        var plan = Planner.Plan(program, cycles, targets, configuration, log);
        return log.HasErrors
            ? []
            : [.. targets.Select(target => ModuleRewriter.Rewrite(target.Module, plan[target.Module], program.Types))];
    }
}

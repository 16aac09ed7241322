using Mono.Cecil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <param name="Module">The module.</param>
/// <param name="Methods">The methods to weave.</param>
/// <param name="Skipped">How many more were wanted, but cannot be woven.</param>
/// <param name="Types">What is known of the types in their signatures.</param>
internal sealed record ModulePlan(
    ModuleDefinition Module,
    IReadOnlyList<MethodPlan> Methods,
    int Skipped,
    TypeKnowledge Types
)
{
    private const int NamesShown = 5;

    public string Summary
    {
        get
        {
            var traced = Methods.Count(method => method.Records);
            var names = Methods.Select(method => method.Source.ShortName).Distinct().ToList();
            var examples = string.Join(", ", names.Take(NamesShown)) + (names.Count > NamesShown ? ", …" : "");
            return $"{WeaveLog.NameOf(Module)}: "
                + (
                    Methods.Count == 0
                        ? "nothing woven"
                        : $"wove {Methods.Count} method{(Methods.Count == 1 ? "" : "s")}, "
                            + $"{traced} traced and {Methods.Count - traced} guarded ({examples})"
                )
                + (Skipped > 0 ? $"; skipped {Skipped}" : "");
        }
    }
}

using Mono.Cecil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <param name="Module">The module.</param>
/// <param name="Methods">The methods to weave.</param>
/// <param name="Hazards">The places, in any of its methods, that must not run on a fresh stack unawares.</param>
/// <param name="Skipped">How many more were wanted, but cannot be woven.</param>
internal sealed record ModulePlan(
    ModuleDefinition Module,
    IReadOnlyList<MethodPlan> Methods,
    IReadOnlyList<ThreadHazard> Hazards,
    int Skipped
)
{
    private const int NamesShown = 5;

    public bool IsEmpty =>
        Methods.Count + Hazards.Count + Tests.Count == 0 && !(IsStandalone && RuntimeReference.IsIn(Module));

    /// <summary>Whether it must be left with no reference to the runtime.</summary>
    public bool IsStandalone { get; init; }

    /// <summary>The test methods, which tell the trace their names.</summary>
    public IReadOnlyList<SourceMethod> Tests { get; init; } = [];

    public bool NeedsRuntime => Hazards.Count + Tests.Count > 0 || Methods.Any(method => !method.IsStandalone);

    public string Summary => $"{Module.AssemblyName()}: {Woven()}{(Skipped > 0 ? $"; skipped {Skipped}" : "")}";

    private string Woven()
    {
        var (count, traced) = (Methods.Count, Methods.Count(method => method.Records && !method.IsDormant));
        var names = Methods.Select(method => method.Source.ShortName).Distinct().Take(NamesShown + 1).ToList();
        var examples = string.Join(", ", names.Take(NamesShown)) + (names.Count > NamesShown ? ", …" : "");
        return count == 0
            ? "nothing woven"
            : $"wove {count} method{(count == 1 ? "" : "s")}, {traced} traced and {count - traced} guarded ({examples})";
    }
}

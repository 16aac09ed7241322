using Mono.Cecil;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Weaving.Planning;

/// <param name="Module">The module to change in place.</param>
/// <param name="Dependency">The settings of its <c>Dependency</c> element, if it is woven as one.</param>
internal sealed record WeaveTarget(ModuleDefinition Module, Settings? Dependency = null)
{
    /// <summary>Whether the module is the one that a build has just compiled. It then comes first.</summary>
    public bool IsProject { get; init; }

    /// <summary>Whether the runtime goes wherever the module goes, even if nothing in it is woven.</summary>
    public bool ShipsRuntime { get; init; }

    /// <summary>Whether the module is known to be unchanged since it was read from its file.</summary>
    public bool IsAsRead { get; init; }
}

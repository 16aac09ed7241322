using Mono.Cecil;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Weaving.Planning;

/// <param name="Module">The module to change in place.</param>
/// <param name="Dependency">The settings of its <c>Dependency</c> element, if it is woven as one.</param>
internal sealed record WeaveTarget(ModuleDefinition Module, Settings? Dependency = null);

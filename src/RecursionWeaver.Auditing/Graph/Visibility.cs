using Mono.Cecil;

namespace RecursionWeaver.Auditing.Graph;

internal static class Visibility
{
    /// <summary>Whether another assembly can call it, by its name or through an interface.</summary>
    public static bool IsVisible(this MethodDefinition method) =>
        (method.IsPublic || method.IsFamily || method.IsFamilyOrAssembly || (method.IsPrivate && method.HasOverrides))
        && method.DeclaringType.IsVisible();

    public static bool IsVisible(this TypeDefinition innermost) =>
        innermost
            .SelfAndEnclosing()
            .All(type => type.IsPublic || type.IsNestedPublic || type.IsNestedFamily || type.IsNestedFamilyOrAssembly);

    /// <summary>Whether it is a member that the compiler gives to a record or an anonymous type.</summary>
    public static bool IsOfCompiler(this SourceMethod method) =>
        method.Definition.DeclaringType.Name.Contains("AnonymousType", StringComparison.Ordinal)
        || (
            !method.Definition.Name.StartsWith('<')
            && !method.Definition.Name.StartsWith('_')
            && method.Definition.HasAttribute("CompilerGeneratedAttribute")
        );
}

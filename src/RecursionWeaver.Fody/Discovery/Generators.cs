namespace RecursionWeaver.Weaving.Discovery;

internal static class Generators
{
    /// <summary>Whether a source generator or a designer wrote it, or the weaver did.</summary>
    public static bool IsOfGenerator(this SourceMethod method) =>
        method.Definition.HasAttribute("GeneratedCodeAttribute")
        || method
            .Definition.DeclaringType.SelfAndEnclosing()
            .Any(type => type.HasAttribute("GeneratedCodeAttribute") || type.Name == "<Module>")
        || method.Position?.Document.Url is { } file
            && Array.Exists(
                [".g.cs", ".g.i.cs", ".generated.cs", ".designer.cs"],
                ending => file.EndsWith(ending, StringComparison.OrdinalIgnoreCase)
            );
}

using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>Reads the static fields that a method's ways out depend on.</summary>
internal static class StaticFields
{
    private const BindingFlags Shared = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>
    /// To read one would run its type's initializer. So this is only for a call inside another of the same method, and
    /// for the types that such a call has initialized.
    /// </summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "A field that is missing is left out.")]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "A field that is missing is left out.")]
    public static IEnumerable<Root> Of(MethodFacts facts, Assembly? assembly, Redaction redaction)
    {
        foreach (var name in facts.Initialized)
        {
            var type = assembly?.GetType(name);
            foreach (var shared in facts.Statics.Where(one => one.Type == type?.Name))
            {
                if (
                    type!.GetField(shared.Name, Shared) is { } field
                    && !field.FieldType.IsPointer
                    && !FieldAccess.BoxingRunsCode(field.FieldType)
                )
                {
                    yield return new(
                        Term.NameOfStatic(shared),
                        redaction.Hides(shared.SourceName) ? Withheld.Value : field.GetValue(null),
                        shared
                    );
                }
            }
        }
    }
}

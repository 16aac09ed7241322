using Mono.Cecil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Logging;

namespace RecursionWeaver.Auditing;

/// <summary>Finds a suppression on any method of a cycle, or on a type around one.</summary>
internal static class Justifications
{
    /// <returns>Null where there is none.</returns>
    public static string? Of(AuditedRecursion recursion) =>
        recursion
            .Calls.Select(call => InMetadata(call.Method) ?? InSource(call))
            .FirstOrDefault(text => text is not null);

    /// <summary>The compiler keeps <c>[UnconditionalSuppressMessage]</c>, and the other only under <c>CODE_ANALYSIS</c>.</summary>
    private static string? InMetadata(SourceMethod method) =>
        (
            from holder in method.WrittenIn.SelfAndEnclosing().Prepend<ICustomAttributeProvider>(method.Definition)
            where holder.HasCustomAttributes
            from attribute in holder.CustomAttributes
            where attribute.AttributeType.Name is "SuppressMessageAttribute" or "UnconditionalSuppressMessageAttribute"
            where attribute.ConstructorArguments is [_, { Value: string check }] && check.Split(':')[0] == Auditor.Code
            select $"{attribute.Properties.FirstOrDefault(property => property.Name == "Justification").Argument.Value}"
        ).FirstOrDefault();

    private static string? InSource(SourceLine call) =>
        call.File is null
            ? null
            : Suppressions.Find(
                Auditor.Code,
                Checkout.PathOf(call.File),
                call.Line,
                call.Method.Position?.StartLine ?? 0,
                call.Method.WrittenIn.SelfAndEnclosing().Select(type => SourceNames.OfType(type.Name))
            );
}

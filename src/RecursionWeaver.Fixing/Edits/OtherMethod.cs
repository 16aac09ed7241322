using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A call of the wrong one of two like methods, as after code was copied.</summary>
internal static class OtherMethod
{
    private const int MostOthers = 5;

    public static IEnumerable<Edit> In(Subject subject) =>
        from call in subject.All<InvocationExpressionSyntax>()
        let name = (call.Expression as MemberAccessExpressionSyntax)?.Name ?? call.Expression as SimpleNameSyntax
        let callee = subject.SymbolOf(call) as IMethodSymbol
        where
            name is not null
            && callee is { MethodKind: MethodKind.Ordinary }
            && callee.Locations.Any(place => place.IsInSource)
        from other in callee!
            .ContainingType.GetMembers()
            .OfType<IMethodSymbol>()
            .Where(one => one.Name != callee.Name && IsAlike(one, callee.OriginalDefinition))
            .OrderBy(one => !Subject.Same(one, subject.Member.Symbol))
            .Take(MostOthers)
        select subject.Replace(
            name!.Identifier,
            other.Name,
            Subject.Same(other, subject.Member.Symbol) ? 1.0
                : subject.Calls.Contains(call) ? 1.4
                : 1.9
        );

    private static bool IsAlike(IMethodSymbol one, IMethodSymbol other) =>
        one.MethodKind == MethodKind.Ordinary
        && one.IsStatic == other.IsStatic
        && $"{one.ReturnType}" == $"{other.ReturnType}"
        && one.Parameters.Select(each => $"{each.Type}").SequenceEqual(other.Parameters.Select(each => $"{each.Type}"));
}

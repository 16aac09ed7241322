using Microsoft.CodeAnalysis;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A field that the recursion fills, and that still holds what the last run left when the next is started.</summary>
internal static class StaleState
{
    public static IEnumerable<Edit> In(Subject subject) =>
        from start in subject.IsStarter ? subject.Invocations.Take(1) : []
        let function = new Function(subject.Member.Symbol, subject.Member.Body)
        where function.TakesStatements
        let callee = subject.SymbolOf(start)?.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax()
        from field in subject.VariablesAt(start).OfType<IFieldSymbol>()
        where !field.IsConst && callee?.DescendantTokens().Any(token => token.ValueText == field.Name) == true
        let reset = !field.Type.GetMembers("Clear").IsEmpty ? ".Clear();"
        : Subject.IsNumber(field.Type) ? " = 0;"
        : Subject.IsFlag(field.Type) ? " = false;"
        : null
        where reset is not null
        select subject.Change(
            start,
            0.8,
            subject.Layout.Rewrite(function, all => [Subject.NameOf(field) + reset, .. all])
        );
}

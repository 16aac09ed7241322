using Microsoft.CodeAnalysis;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A kind of node for which the type has a method, and which is never sent there.</summary>
internal static class MissingDispatch
{
    public static IEnumerable<Edit> In(Subject subject) =>
        from function in subject.Functions
        from node in function.Symbol.Parameters.Take(1)
        from handler in subject.Member.Symbol.ContainingType.GetMembers().OfType<IMethodSymbol>()
        where handler is { MethodKind: MethodKind.Ordinary, Parameters.Length: > 0 }
        let kind = handler.Parameters[0].Type
        where subject.Fits(kind, node.Type) && !Subject.Same(kind, node.Type)
        where
            function.Symbol.ReturnsVoid
                ? handler.ReturnsVoid
                : subject.Fits(handler.ReturnType, function.Symbol.ReturnType)
        let name = subject.Fresh(Subject.NameOf(handler.Parameters[0]), function.Body)
        let call = $"{handler.Name}({string.Join(", ", handler.Parameters.Skip(1).Select(Subject.NameOf).Prepend(name))});"
        let test = $"{Subject.NameOf(node)} is {subject.Spelled(kind, function.Body)} {name}"
        let dispatch = function.Symbol.ReturnsVoid
            ? subject.Layout.Braced($"if ({test})", call, "return;")
            : subject.Layout.If(test, $"return {call}")
        select subject.Change(function.Body, 1.4, subject.Layout.Rewrite(function, all => [dispatch, .. all]));
}

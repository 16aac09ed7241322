using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A call that comes back to its own method, where one of the same name was meant: the base's, another object's, or an overload.</summary>
internal static class OtherTarget
{
    private const int MostObjects = 6;

    public static IEnumerable<Edit> In(Subject subject) =>
        OfReceivers(subject)
            .Concat(subject.RunsAway ? OfOverloads(subject).Concat(OfThis(subject)).Concat(OfNullTests(subject)) : []);

    private static IEnumerable<Edit> OfReceivers(Subject subject) =>
        from name in subject.All<SimpleNameSyntax>()
        let used = subject.SymbolOf(name)
        where used is IMethodSymbol or IPropertySymbol && !used.IsStatic
        let access = name.Parent is MemberAccessExpressionSyntax outer && outer.Name == name ? outer : null
        where access is null or { Expression: ThisExpressionSyntax } && name.Parent is not MemberBindingExpressionSyntax
        where used.Name == subject.Member.Name || subject.Calls.Contains(((SyntaxNode?)access ?? name).Parent!)
        from receiver in subject
            .VariablesAt(name)
            .Where(one => !subject.Model.LookupSymbols(name.SpanStart, Subject.TypeOf(one), used.Name).IsEmpty)
            .Take(MostObjects)
            .Select(Subject.NameOf)
            .Concat(used.IsOverride ? ["base"] : [])
        select subject.Replace((SyntaxNode?)access ?? name, $"{receiver}.{name}", 1.0);

    private static IEnumerable<Edit> OfOverloads(Subject subject) =>
        from call in subject.Invocations
        let callee = subject.SymbolOf(call) as IMethodSymbol
        let arguments = call.ArgumentList.Arguments
        from other in subject.Model.GetMemberGroup(call.Expression).OfType<IMethodSymbol>()
        where !Subject.Same(other.OriginalDefinition, callee?.OriginalDefinition)
        where other.Parameters.Length == arguments.Count
        let casts = arguments
            .Zip(other.Parameters, (argument, wanted) => Cast(argument.Expression, wanted.Type, subject))
            .OfType<TextChange>()
            .ToArray()
        where casts.Length > 0
        select subject.Change(call, 1.1, casts);

    /// <summary>A generic parameter, such as <c>IEnumerable&lt;T&gt;</c>, takes its type arguments from the value.</summary>
    private static TextChange? Cast(ExpressionSyntax value, ITypeSymbol wanted, Subject subject)
    {
        var type = subject.TypeOf(value);
        var target =
            type?.AllInterfaces.FirstOrDefault(one => Subject.Same(one.OriginalDefinition, wanted.OriginalDefinition))
            ?? wanted;
        return Subject.Same(type, target)
            ? null
            : new TextChange(value.Span, $"({subject.Spelled(target, value)}){Subject.Tight(value)}");
    }

    /// <summary>Such as a <c>ToString</c> that formats the object, and not what it wraps.</summary>
    private static IEnumerable<Edit> OfThis(Subject subject) =>
        from self in subject.All<ThisExpressionSyntax>()
        where self.Parent is not MemberAccessExpressionSyntax || subject.Calls.Contains(self.Parent.Parent!)
        from other in subject.VariablesAt(self).Where(one => !one.IsStatic).Take(MostObjects)
        select subject.Replace(self, Subject.NameOf(other), 1.3);

    /// <summary>A test for null that goes through the user's own <c>==</c>.</summary>
    private static IEnumerable<Edit> OfNullTests(Subject subject)
    {
        var tests = subject
            .All<BinaryExpressionSyntax>()
            .Where(test =>
                test.Right.IsKind(SyntaxKind.NullLiteralExpression)
                && subject.SymbolOf(test) is IMethodSymbol { MethodKind: MethodKind.UserDefinedOperator } own
                && own.Locations.Any(place => place.IsInSource)
            )
            .ToList();
        if (tests.Count > 0)
        {
            yield return subject.Change(
                tests[0],
                0.8,
                [
                    .. tests.Select(test => new TextChange(
                        test.Span,
                        $"{(test.OperatorToken.Text == "!=" ? "!" : "")}ReferenceEquals({test.Left}, null)"
                    )),
                ]
            );
        }
    }
}

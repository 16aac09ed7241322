using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A parser that reads the right operand by calling itself, so that <c>a - b - c</c> groups to the right.</summary>
internal static class RightNesting
{
    public static IEnumerable<Edit> In(Subject subject) =>
        from first in (subject.Member.Body as BlockSyntax)?.Statements.OfType<LocalDeclarationStatementSyntax>() ?? []
        where first.Declaration.Variables is [{ Initializer.Value: InvocationExpressionSyntax }]
        let left = first.Declaration.Variables[0]
        let rest = Statements.After(first)
        let calls = subject.Invocations.FindAll(call =>
            call.SpanStart > first.Span.End && Subject.Same(subject.SymbolOf(call), subject.Member.Symbol)
        )
        let exits = rest.SelectMany(one => one.DescendantNodesAndSelf())
            .OfType<ReturnStatementSyntax>()
            .Where(exit => exit.DescendantTokens().Any(token => token.Text == left.Identifier.Text))
            .Where(exit => exit.Expression is not (IdentifierNameSyntax or ConditionalExpressionSyntax))
            .ToList()
        where calls.Count > 0 && exits.Count > 0
        let operand = $"{left.Initializer!.Value}"
        let span = TextSpan.FromBounds(rest[0].SpanStart, rest[^1].Span.End)
        let rounds = exits.Select(exit =>
            subject.Layout.Replace(exit, $"{left.Identifier} = {With(operand, exit.Expression!, calls)};", "continue;")
        )
        let operands = calls
            .Where(call => !exits.Exists(exit => exit.Contains(call)))
            .Select(call => new TextChange(call.Span, operand))
        select subject.Change(
            first,
            1.3,
            subject.Layout.Replace(
                span,
                rest[0],
                subject.Layout.Braced("while (true)", subject.Layout.TextOf(span, rest[0], [.. rounds, .. operands]))
            )
        );

    private static string With(string operand, ExpressionSyntax value, List<InvocationExpressionSyntax> calls) =>
        calls.Aggregate($"{value}", (text, call) => text.Replace($"{call}", operand, StringComparison.Ordinal));
}

using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RecursionWeaver.Fixing.Edits;

namespace RecursionWeaver.Fixing.Searching;

/// <summary>The variables and members that a body uses, before an edit and after it.</summary>
internal sealed class NamesUsed(Edit edit)
{
    private readonly SyntaxNode after = SyntaxFactory.ParseMemberDeclaration($"void M() {edit.Body}")!;

    /// <summary>An edit after which a name is no longer used has deleted what the author meant by it, or put another in its place.</summary>
    public double Loss =>
        RepeatsIn(after) > RepeatsIn(edit.Member.Body) ? 1.2
        : !Lost.Any() ? 0
        : UsesIn(after).Except(UsesIn(edit.Member.Body)).Except(DeclaredByEdit).Any() || Lost.All(IsUsedElsewhere) ? 0.4
        : 1.2;

    /// <summary>Equal for edits that use each name as often, such as <c>n &lt;= 1</c> and <c>n &lt; 2</c>.</summary>
    public string Key => string.Join(' ', UsesIn(after).Order(StringComparer.Ordinal));

    private IEnumerable<string> Lost => UsesIn(edit.Member.Body).Except(UsesIn(after));

    private IEnumerable<string> DeclaredByEdit => DeclaredIn(after).Except(DeclaredIn(edit.Member.Body));

    /// <summary>A field that other members read keeps its purpose.</summary>
    private bool IsUsedElsewhere(string name) =>
        !DeclaredIn(edit.Member.Body).Contains(name)
        && !edit.Member.Symbol.Parameters.Any(one => one.Name == name)
        && UsesIn(edit.Member.Body.SyntaxTree.GetRoot()).Count(name.Equals)
            > UsesIn(edit.Member.Body).Count(name.Equals);

    /// <summary>To make one call, argument or operand a copy of its neighbour deletes it in all but name.</summary>
    private static int RepeatsIn(SyntaxNode body) =>
        body.DescendantNodes()
            .Where(node =>
                node
                    is ExpressionStatementSyntax { Expression: InvocationExpressionSyntax }
                        or ArgumentSyntax { Expression: not LiteralExpressionSyntax }
                || node.Parent is BinaryExpressionSyntax { OperatorToken.Text: not "*" }
            )
            .GroupBy(call => (call.Parent, $"{call}"))
            .Sum(same => same.Count() - 1);

    private static IEnumerable<string> UsesIn(SyntaxNode body) =>
        body.DescendantNodes()
            .OfType<SimpleNameSyntax>()
            .Where(name => !name.IsVar && !IsOnlyChanged(name, body))
            .Select(name => name.Identifier.ValueText);

    /// <summary>A local that is counted up and never read has lost its meaning as much as one that is gone.</summary>
    private static bool IsOnlyChanged(SimpleNameSyntax name, SyntaxNode body) =>
        name.Parent is { Parent: ExpressionStatementSyntax } change
        && (
            change is PrefixUnaryExpressionSyntax or PostfixUnaryExpressionSyntax
            || (change as AssignmentExpressionSyntax)?.Left == name
        )
        && DeclaredIn(body).Contains(name.Identifier.ValueText);

    private static IEnumerable<string> DeclaredIn(SyntaxNode body) =>
        body.DescendantNodes()
            .Select(node =>
                (node as VariableDeclaratorSyntax)?.Identifier
                ?? (node as SingleVariableDesignationSyntax)?.Identifier
                ?? (node as ForEachStatementSyntax)?.Identifier
            )
            .OfType<SyntaxToken>()
            .Select(name => name.ValueText);
}

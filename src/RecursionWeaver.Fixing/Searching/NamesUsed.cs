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
        !UsesIn(edit.Member.Body).Except(UsesIn(after)).Any() ? 0
        : UsesIn(after).Except(UsesIn(edit.Member.Body)).Except(DeclaredByEdit).Any() ? 0.4
        : 1.2;

    /// <summary>Equal for edits that use each name as often, such as <c>n &lt;= 1</c> and <c>n &lt; 2</c>.</summary>
    public string Key => string.Join(' ', UsesIn(after).Order(StringComparer.Ordinal));

    private IEnumerable<string> DeclaredByEdit => DeclaredIn(after).Except(DeclaredIn(edit.Member.Body));

    private static IEnumerable<string> UsesIn(SyntaxNode body) =>
        body.DescendantNodes()
            .OfType<SimpleNameSyntax>()
            .Where(name => !name.IsVar)
            .Select(name => name.Identifier.ValueText);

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

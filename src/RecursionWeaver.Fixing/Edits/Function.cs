using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A member, or a local function in one.</summary>
/// <param name="Symbol">Its symbol.</param>
/// <param name="Body">A block, or an arrow with its expression.</param>
internal sealed record Function(IMethodSymbol Symbol, SyntaxNode Body)
{
    public bool IsIterator => Nodes.Any(node => node is YieldStatementSyntax);

    /// <summary>The type of what its <c>return</c> statements give, if they give anything.</summary>
    public ITypeSymbol? Result => IsIterator ? null : ResultOf(Symbol);

    /// <summary>Without those of its lambdas and local functions.</summary>
    public IEnumerable<SyntaxNode> Nodes =>
        Body.DescendantNodes(node => node is not (AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax));

    /// <summary>Whether statements can be added at its start.</summary>
    public bool TakesStatements =>
        Body
            is BlockSyntax { Statements.Count: > 0 }
                or ArrowExpressionClauseSyntax { Parent: not BasePropertyDeclarationSyntax };

    public static ITypeSymbol? ResultOf(IMethodSymbol method) =>
        method.ReturnsVoid ? null
        : method.IsAsync ? (method.ReturnType as INamedTypeSymbol)?.TypeArguments.FirstOrDefault()
        : method.ReturnType;
}

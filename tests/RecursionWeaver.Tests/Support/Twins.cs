using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Tests.Support;

public enum Twin
{
    Original,
    Renamed,
    Optimized,
    BaseCaseInHelper,

    /// <summary>Optimized, and woven with Guard.</summary>
    Release,
}

/// <summary>Rewrites programs so that they do just the same, on the same lines.</summary>
internal static class Twins
{
    public static Compilation Of(Twin twin, Compilation original) =>
        original.SyntaxTrees.Aggregate(
            original,
            (rewritten, tree) =>
            {
                var model = original.GetSemanticModel(tree);
                var edits = twin switch
                {
                    Twin.Renamed => Renamings(model),
                    Twin.BaseCaseInHelper => Extractions(model),
                    _ => [],
                };
                return rewritten.ReplaceSyntaxTree(
                    tree,
                    tree.WithChangedText(tree.GetText().WithChanges(edits.OrderBy(edit => edit.Span.Start)))
                );
            }
        );

    private static IEnumerable<TextChange> Renamings(SemanticModel model) =>
        from token in model.SyntaxTree.GetRoot().DescendantTokens()
        where token.IsKind(SyntaxKind.IdentifierToken) && token.Text != "_"
        let found = model.GetSymbolInfo(token.Parent!)
        let symbol = model.GetDeclaredSymbol(token.Parent!) ?? found.Symbol
        where
            symbol is { IsImplicitlyDeclared: false, Locations: [{ IsInSource: true }] }
            && symbol.Name == token.Text
            && MayRename(symbol)
        select new TextChange(token.Span, $"x{Convert.ToHexString(System.Text.Encoding.UTF8.GetBytes(token.Text))}");

    private static bool MayRename(ISymbol symbol) =>
        symbol switch
        {
            ILocalSymbol => true,
            IFieldSymbol field => !field.ContainingType.IsTupleType,
            IParameterSymbol parameter => parameter.ContainingType is not { IsRecord: true }
                && parameter.ContainingSymbol is not IPropertySymbol,
            IMethodSymbol method => method
                is
            {
                MethodKind: MethodKind.Ordinary,
                DeclaredAccessibility: Accessibility.Private,
                Name: not "Main",
                IsExtensionMethod: false
            },
            _ => false,
        };

    /// <summary>Moves the test of each <c>if (…) return</c> that stands first in its method into a method of its own.</summary>
    private static IEnumerable<TextChange> Extractions(SemanticModel model)
    {
        foreach (var method in model.SyntaxTree.GetRoot().DescendantNodes().OfType<MethodDeclarationSyntax>())
        {
            var test = (method.Body?.Statements.FirstOrDefault(), method.ExpressionBody?.Expression) switch
            {
                (IfStatementSyntax { Statement: ReturnStatementSyntax } exit, _) => exit.Condition,
                (_, ConditionalExpressionSyntax choice) => choice.Condition,
                _ => null,
            };
            if (
                test is null
                || method.TypeParameterList is not null
                || model.AnalyzeDataFlow(test) is not { WrittenInside: [] } flow
            )
            {
                continue;
            }

            var read = flow
                .ReadInside.OfType<IParameterSymbol>()
                .Where(one =>
                    one is { IsThis: false, ContainingSymbol: IMethodSymbol { MethodKind: MethodKind.Ordinary } }
                )
                .ToList();
            var (name, modifier) = (
                $"Test{test.SpanStart}",
                method.Modifiers.Any(SyntaxKind.StaticKeyword) ? "static" : ""
            );
            yield return new(test.Span, $"{name}({string.Join(", ", read.Select(one => one.Name))})");
            yield return new(
                new(method.Span.End, 0),
                $" {modifier} bool {name}({string.Join(", ", read.Select(one => $"{one.Type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat)} {one.Name}"))}) => {test};"
            );
        }
    }
}

using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Compiling;

/// <summary>A method, an accessor, an operator or a constructor whose body may be edited. Its lambdas and local functions are a part of it.</summary>
internal sealed class Member
{
    private Member(Project project, SemanticModel model, IMethodSymbol symbol, SyntaxNode body)
    {
        (Project, Model, Symbol, Body) = (project, model, symbol, body);
        Span =
            body is ArrowExpressionClauseSyntax
                ? TextSpan.FromBounds(body.SpanStart, body.GetLastToken().GetNextToken().Span.End)
                : body.Span;
    }

    public Project Project { get; }

    public SemanticModel Model { get; }

    public IMethodSymbol Symbol { get; }

    /// <summary>A block, or an arrow with its expression.</summary>
    public SyntaxNode Body { get; }

    /// <summary>That of its body, with the semicolon of an arrow.</summary>
    public TextSpan Span { get; }

    public SourceFile File => Project.Files[Body.SyntaxTree.FilePath];

    public string Name =>
        Symbol.MethodKind == MethodKind.Constructor
            ? Symbol.ContainingType.Name
            : (Symbol.AssociatedSymbol ?? Symbol).Name.Split('.')[^1];

    /// <summary>The same in each project that refers to it.</summary>
    public string Id => field ??= IdOf(Symbol);

    public static string IdOf(IMethodSymbol method) =>
        (method.ReducedFrom ?? method).OriginalDefinition.GetDocumentationCommentId() ?? "";

    public static IEnumerable<Member> In(Project project, SyntaxTree tree)
    {
        var model = project.Compilation.GetSemanticModel(tree);
        foreach (
            var body in tree.GetRoot()
                .DescendantNodes(node =>
                    node is not (BlockSyntax or ArrowExpressionClauseSyntax or GlobalStatementSyntax)
                )
                .Where(node => node is BlockSyntax or ArrowExpressionClauseSyntax)
        )
        {
            var symbol = body.Parent
                is BaseMethodDeclarationSyntax
                    or AccessorDeclarationSyntax
                    or BasePropertyDeclarationSyntax
                ? model.GetDeclaredSymbol(body.Parent)
                : null;
            if (
                (symbol as IMethodSymbol ?? (symbol as IPropertySymbol)?.GetMethod) is
                { MethodKind: not (MethodKind.StaticConstructor or MethodKind.Destructor) } method
            )
            {
                yield return new(project, model, method, body);
            }
        }
    }

    public bool HasLine(int line) =>
        Body.Parent!.GetLocation().GetLineSpan() is var lines
        && line > lines.StartLinePosition.Line
        && line <= lines.EndLinePosition.Line + 1;

    /// <summary>The methods and accessors that it names.</summary>
    public IEnumerable<IMethodSymbol> Callees() =>
        (Model.GetOperation(Body)?.Descendants() ?? [])
            .SelectMany(operation =>
                operation switch
                {
                    IInvocationOperation call => [call.TargetMethod],
                    IMethodReferenceOperation reference => [reference.Method],
                    IObjectCreationOperation creation => [creation.Constructor],
                    IPropertyReferenceOperation access => [access.Property.GetMethod, access.Property.SetMethod],
                    IBinaryOperation binary => [binary.OperatorMethod],
                    _ => Array.Empty<IMethodSymbol?>(),
                }
            )
            .OfType<IMethodSymbol>();
}

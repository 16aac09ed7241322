using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using RecursionWeaver.Fixing.Compiling;

namespace RecursionWeaver.Fixing.Variants;

/// <summary>Has the static fields that some members change set back before each run, as they would be in a new process.</summary>
internal static class StaticState
{
    public static IEnumerable<(string Path, TextChange Change)> Resets(IEnumerable<Member> members) =>
        members
            .SelectMany(member =>
                member
                    .Body.DescendantNodes()
                    .OfType<IdentifierNameSyntax>()
                    .Where(IsChanged)
                    .Select(name => member.Model.GetSymbolInfo(name).Symbol)
            )
            .OfType<IFieldSymbol>()
            .Where(field =>
                field is { IsStatic: true, IsConst: false }
                && !field.ContainingType.StaticConstructors.Any(one => !one.IsImplicitlyDeclared)
            )
            .Select(field => field.OriginalDefinition.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax())
            .OfType<VariableDeclaratorSyntax>()
            .Distinct()
            .SelectMany(variable => Reset(variable).Select(change => (variable.SyntaxTree.FilePath, change)))
            .Distinct();

    private static bool IsChanged(IdentifierNameSyntax name) =>
        (name.Parent as ElementAccessExpressionSyntax ?? (ExpressionSyntax)name) is var target
        && target.Parent switch
        {
            AssignmentExpressionSyntax assignment => assignment.Left == target,
            PrefixUnaryExpressionSyntax or PostfixUnaryExpressionSyntax => $"{target.Parent}".Contains(
                "++",
                StringComparison.Ordinal
            ) || $"{target.Parent}".Contains("--", StringComparison.Ordinal),
            MemberAccessExpressionSyntax access => access.Name.Identifier.Text
                is "Add"
                    or "TryAdd"
                    or "GetOrAdd"
                    or "AddRange"
                    or "Push"
                    or "Enqueue"
                    or "Append",
            _ => false,
        };

    private static IEnumerable<TextChange> Reset(VariableDeclaratorSyntax variable)
    {
        var (declaration, name) = ((FieldDeclarationSyntax)variable.Parent!.Parent!, variable.Identifier);
        var type = declaration.Declaration.Type;
        var hook =
            $" static readonly bool __reset_{name.ValueText} = {Dispatcher.Host}.BeforeEachRun(() => {{ {type} __first {variable.Initializer?.ToString() ?? "= default"}; {name} = __first; }});";
        return declaration
            .Modifiers.Where(one => one.IsKind(SyntaxKind.ReadOnlyKeyword))
            .Select(one => new TextChange(one.Span, ""))
            .Append(new(new(declaration.Span.End, 0), hook));
    }
}

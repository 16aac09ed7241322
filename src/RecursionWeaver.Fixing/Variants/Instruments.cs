using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Variants;

/// <summary>Lets the host end a loop or a local function that would never end, and see which statements run.</summary>
/// <param name="numbered">Gives the number of the statement at an offset in the body. Null where they are not to be seen.</param>
internal sealed class Instruments(Func<int, int>? numbered) : CSharpSyntaxRewriter
{
    private const string Head = "async void F() ";

    public static string Reach(int statement) => $"{Dispatcher.Host}.Reach({statement});";

    public string In(string body) =>
        numbered is null && !Regex.IsMatch(body, @"\b(for|foreach|while|goto)\b|\)\s*(\{|=>)")
            ? body
            : Visit(SyntaxFactory.ParseStatement(Head + body))!.ToFullString()[Head.Length..];

    public override SyntaxNode? Visit(SyntaxNode? node)
    {
        var visited = base.Visit(node);
        if (node is not StatementSyntax { Parent: not null } statement || visited is not StatementSyntax changed)
        {
            return visited;
        }

        if (statement is LocalFunctionStatementSyntax)
        {
            return Observed((LocalFunctionStatementSyntax)changed);
        }

        var isRepeated =
            statement is GotoStatementSyntax
            || statement.Parent
                is CommonForEachStatementSyntax
                    or ForStatementSyntax
                    or WhileStatementSyntax
                    or DoStatementSyntax;
        var isEmbedded =
            statement is not BlockSyntax
            && statement.Parent is not (BlockSyntax or SwitchSectionSyntax or LabeledStatementSyntax);
        List<StatementSyntax> before =
        [
            .. isRepeated
                ? [SyntaxFactory.ParseStatement($"{Dispatcher.Host}.Step();")]
                : Array.Empty<StatementSyntax>(),
            .. isEmbedded ? Reaching(statement) : [],
        ];
        return before.Count == 0 ? changed : SyntaxFactory.Block(before.Append(changed));
    }

    public override SyntaxList<TNode> VisitList<TNode>(SyntaxList<TNode> list) =>
        typeof(TNode) == typeof(StatementSyntax) && numbered is not null
            ? [.. list.SelectMany(node => Reaching(node).Append(Visit(node)!)).Cast<TNode>()]
            : base.VisitList(list);

    /// <summary>Its parameters are shown where their types are plainly ones that can be boxed.</summary>
    private static LocalFunctionStatementSyntax Observed(LocalFunctionStatementSyntax function)
    {
        var shown = function
            .ParameterList.Parameters.Where(one =>
                one.Modifiers.Count == 0 && !Regex.IsMatch($"{one.Type}", @"Span|\*")
            )
            .Select(one => one.Identifier.Text);
        var givesNothing =
            $"{function.ReturnType}" is "void"
            || (function.Modifiers.Any(SyntaxKind.AsyncKeyword) && $"{function.ReturnType}" is "Task" or "ValueTask");
        var body =
            function.Body?.ToFullString()
            ?? $"{{ {(givesNothing ? "" : "return")} {function.ExpressionBody?.Expression}; }}";
        return function
            .WithExpressionBody(null)
            .WithSemicolonToken(default)
            .WithBody(
                (BlockSyntax)
                    SyntaxFactory.ParseStatement(
                        $"{{ using ({Dispatcher.Enter(function.Identifier.Text, shown)}) {body} }}"
                    )
            );
    }

    private IEnumerable<StatementSyntax> Reaching(SyntaxNode statement) =>
        numbered is null || statement is LocalFunctionStatementSyntax
            ? []
            : [SyntaxFactory.ParseStatement(Reach(numbered(statement.SpanStart - Head.Length)))];
}

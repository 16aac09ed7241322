using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using RecursionWeaver.Fixing.Compiling;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>Writes new statements in the style of the file that they go into.</summary>
internal sealed class Layout(Member member)
{
    private readonly SourceText text = member.Body.SyntaxTree.GetText();

    public string NewLine { get; } = member.File.Text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";

    /// <summary>One level of indentation.</summary>
    private string Level =>
        field ??=
            member.Body.FirstAncestorOrSelf<MemberDeclarationSyntax>() is { Parent: { } type } declaration
            && IndentOf(declaration) is var own
            && own.Length > IndentOf(type).Length
                ? own[IndentOf(type).Length..]
                : "    ";

    private bool PutsBraceOnOwnLine =>
        member.Body.FirstAncestorOrSelf<TypeDeclarationSyntax>()?.OpenBraceToken is not { } brace
        || StartsLine(brace.SpanStart);

    /// <summary>The body of the nearest <c>if</c> that has a single statement.</summary>
    private StatementSyntax? Example =>
        field ??= member
            .Body.SyntaxTree.GetRoot()
            .DescendantNodes()
            .OfType<IfStatementSyntax>()
            .Where(one => one is { Else: null, Statement: not BlockSyntax { Statements.Count: not 1 } })
            .MinBy(one =>
                (
                    !one.Statement.DescendantNodesAndSelf().Any(node => node is ReturnStatementSyntax),
                    Math.Abs(one.SpanStart - member.Span.Start)
                )
            )
            ?.Statement;

    public string IndentOf(SyntaxNode node) =>
        string.Concat(text.Lines.GetLineFromPosition(node.SpanStart).ToString().TakeWhile(char.IsWhiteSpace));

    /// <summary>Here and below, a line feed in a new statement stands for a line break at the statement's own indentation.</summary>
    public string If(string condition, string statement) =>
        Example is BlockSyntax ? Braced($"if ({condition})", statement)
        : Example is not null && StartsLine(Example.SpanStart) ? $"if ({condition})\n{Level}{statement}"
        : $"if ({condition}) {statement}";

    public string Braced(string head, params string[] statements) =>
        $"{head}{(PutsBraceOnOwnLine ? "\n" : " ")}{{{string.Concat(statements.Select(one => $"\n{one}".Replace("\n", "\n" + Level, StringComparison.Ordinal)))}\n}}";

    /// <summary>A statement's own text, in that form.</summary>
    public string TextOf(SyntaxNode statement) =>
        statement
            .ToString()
            .ReplaceLineEndings("\n")
            .Replace("\n" + IndentOf(statement), "\n", StringComparison.Ordinal);

    /// <summary>The same for several statements, of which this is the first, with changes within them.</summary>
    public string TextOf(TextSpan span, SyntaxNode first, TextChange[] changes)
    {
        var changed = text.WithChanges(changes.OrderBy(change => change.Span.Start));
        return changed
            .ToString(new(span.Start, span.Length + changed.Length - text.Length))
            .TrimEnd()
            .ReplaceLineEndings("\n")
            .Replace("\n" + IndentOf(first), "\n", StringComparison.Ordinal);
    }

    public TextChange Replace(TextSpan span, SyntaxNode first, string statements) =>
        new(span, Indented(statements, IndentOf(first)));

    /// <summary>Gives an <c>if</c> an <c>else</c>, in place of what follows it up to a position.</summary>
    public TextChange Else(IfStatementSyntax test, string[] statements, int end) =>
        Replace(
            TextSpan.FromBounds(test.Span.End, end),
            test,
            (test.Statement is BlockSyntax && !PutsBraceOnOwnLine ? " " : "\n")
                + (
                    test.Statement is BlockSyntax
                    || statements is not [var only]
                    || only.Contains('\n', StringComparison.Ordinal)
                        ? Braced("else", statements)
                    : StartsLine(test.Statement.SpanStart) ? $"else\n{Level}{only}"
                    : $"else {only}"
                )
        );

    public TextChange Before(StatementSyntax statement, string added) => Replace(statement, added, TextOf(statement));

    public TextChange After(StatementSyntax statement, string added) =>
        statement.Parent is BlockSyntax or SwitchSectionSyntax
        && StartsLine(statement.SpanStart)
        && statement.GetTrailingTrivia().Any(SyntaxKind.EndOfLineTrivia)
            ? new(new(statement.FullSpan.End, 0), IndentOf(statement) + Indented(added, IndentOf(statement)) + NewLine)
            : Replace(statement, TextOf(statement), added);

    /// <summary>The body of an <c>if</c> or a loop gets braces where it needs them.</summary>
    public TextChange Replace(StatementSyntax statement, params string[] statements)
    {
        if (
            statement.Parent is BlockSyntax or SwitchSectionSyntax
            || (statements.Length == 1 && statement.Parent is not IfStatementSyntax { Else: not null })
        )
        {
            return new(
                statement.Span,
                Indented(string.Join(StartsLine(statement.SpanStart) ? '\n' : ' ', statements), IndentOf(statement))
            );
        }

        return new(
            TextSpan.FromBounds(statement.GetFirstToken().GetPreviousToken().Span.End, statement.Span.End),
            Indented(Braced("", statements), IndentOf(statement.Parent!))
        );
    }

    /// <summary>With its line, if it has one to itself.</summary>
    public TextChange Remove(StatementSyntax statement) =>
        new(
            StartsLine(statement.SpanStart)
                ? TextSpan.FromBounds(text.Lines.GetLineFromPosition(statement.SpanStart).Start, statement.FullSpan.End)
                : statement.Span,
            ""
        );

    /// <summary>Gives a function other statements. One with an arrow gets a block.</summary>
    /// <param name="function">The function.</param>
    /// <param name="rewrite">Is given the present statements.</param>
    /// <param name="first">Changes within the statements of a block, which are made before that.</param>
    public TextChange Rewrite(Function function, Func<string[], string[]> rewrite, params TextChange[] first)
    {
        if (function.Body is BlockSyntax block)
        {
            var span = TextSpan.FromBounds(block.Statements[0].SpanStart, block.Statements[^1].Span.End);
            var statements = rewrite([TextOf(span, block.Statements[0], first)]);
            return Replace(span, block.Statements[0], string.Join('\n', statements));
        }

        var arrow = (ArrowExpressionClauseSyntax)function.Body;
        var braced = Braced("", rewrite([$"{(function.Result is null ? "" : "return ")}{TextOf(arrow.Expression)};"]));
        return new(
            TextSpan.FromBounds(arrow.SpanStart, arrow.GetLastToken().GetNextToken().Span.End),
            Indented(braced.TrimStart(' '), IndentOf(arrow.Parent!))
        );
    }

    private string Indented(string code, string indent) =>
        string.Join(
            NewLine,
            code.Split('\n')
                .Select((line, index) => index == 0 || line.Trim().Length == 0 ? line.TrimEnd() : indent + line)
        );

    private bool StartsLine(int position) =>
        string.IsNullOrWhiteSpace(
            text.ToString(TextSpan.FromBounds(text.Lines.GetLineFromPosition(position).Start, position))
        );
}

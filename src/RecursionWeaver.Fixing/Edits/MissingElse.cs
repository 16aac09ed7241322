using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>An <c>if</c> whose other case is not handled, or is handled in both cases.</summary>
internal static class MissingElse
{
    public static IEnumerable<Edit> In(Subject subject) =>
        from test in subject.All<IfStatementSyntax>()
        where test.Else is null
        from edit in OfNext(test, subject).Concat(OfInner(test, subject)).Concat(OfLastCase(test, subject))
        select edit;

    /// <summary>Such as a node that is counted, and then gone into as well.</summary>
    private static IEnumerable<Edit> OfNext(IfStatementSyntax test, Subject subject) =>
        from next in Statements.After(test).Take(1)
        where next is not LocalDeclarationStatementSyntax && !Statements.Leaves(test.Statement)
        where subject.HasCall(next) || subject.HasCall(test.Statement)
        select subject.Change(next, 1.6, Else(test, next, next, subject));

    /// <summary>A step that is taken only where a lookup succeeds, and is needed where it fails too.</summary>
    private static IEnumerable<Edit> OfInner(IfStatementSyntax test, Subject subject) =>
        from inner in Statements.Of(test.Statement).OfType<IfStatementSyntax>()
        where inner.Else is null && !Statements.Leaves(inner.Statement)
        select subject.Change(test, 1.7, Else(test, inner.Statement, test, subject));

    /// <summary>Only some of the nodes that are left over are gone into.</summary>
    private static IEnumerable<Edit> OfLastCase(IfStatementSyntax test, Subject subject) =>
        test.Parent is ElseClauseSyntax clause && subject.HasCall(test.Statement)
            ?
            [
                subject.Change(
                    test,
                    1.6,
                    new TextChange(TextSpan.FromBounds(clause.ElseKeyword.Span.End, test.CloseParenToken.Span.End), "")
                ),
            ]
            : [];

    private static TextChange Else(IfStatementSyntax test, StatementSyntax body, SyntaxNode upTo, Subject subject) =>
        subject.Layout.Else(test, [.. Statements.Of(body).Select(subject.Layout.TextOf)], upTo.Span.End);
}

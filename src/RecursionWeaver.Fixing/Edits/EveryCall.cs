using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A slip that was copied from one recursive call to the next, and needs the same edit at each.</summary>
internal static class EveryCall
{
    /// <summary>Where the tests pass with both, this is likelier than an edit that makes like calls differ.</summary>
    private const double Bonus = 0.15;

    /// <param name="edits">Those of the other kinds.</param>
    /// <param name="subject">The member.</param>
    public static IEnumerable<Edit> From(IEnumerable<Edit> edits, Subject subject) =>
        from edit in edits
        where edit is { Changes.Length: 1, Field: null }
        let change = edit.Changes[0]
        let call = subject.Calls.Find(one => one.Span.Contains(change.Span) || IsStatementOf(one, change))
        where call is not null
        let replaced = subject.Member.File.Text[change.Span.Start..change.Span.End]
        group (Edit: edit, Call: call) by (Without(call, replaced), Without(call, change.NewText!)) into alike
        let each = alike.OrderBy(one => one.Edit.Cost).DistinctBy(one => one.Call).Select(one => one.Edit).ToList()
        where each.Count > 1
        select subject.Change(
            each[0].At.AncestorsAndSelf().First(node => each.TrueForAll(one => node.Contains(one.At))),
            each.Max(one => one.Cost) - Bonus,
            [.. each.Select(one => one.Changes[0])]
        );

    /// <summary>As where the results of all the calls are dropped.</summary>
    private static bool IsStatementOf(SyntaxNode call, TextChange change) =>
        call.Parent is ExpressionStatementSyntax statement && statement.Span == change.Span;

    private static string Without(SyntaxNode call, string text) =>
        text.Replace($"{call}", "\0", StringComparison.Ordinal);
}

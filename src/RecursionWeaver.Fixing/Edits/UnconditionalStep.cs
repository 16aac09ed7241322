using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A step after the recursive call that is taken whatever the call has left, such as removing a child that is not empty.</summary>
internal static class UnconditionalStep
{
    private static readonly string[] Signs = ["", "!"];

    public static IEnumerable<Edit> In(Subject subject) =>
        from descent in subject.All<StatementSyntax>()
        where descent is not BlockSyntax && subject.HasCall(descent)
        from step in Statements.After(descent).OfType<ExpressionStatementSyntax>()
        where !subject.HasCall(step)
        from flag in subject.ValuesAt(step)
        where Subject.IsFlag(flag.Type)
        from sign in Signs
        select subject.Change(
            step,
            1.8,
            subject.Layout.Replace(step, subject.Layout.If(sign + flag.Text, subject.Layout.TextOf(step)))
        );
}

using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>How statements stand to each other.</summary>
internal static class Statements
{
    /// <summary>Those of a block, or the one that stands in place of a block.</summary>
    public static List<StatementSyntax> Of(StatementSyntax body) =>
        body is BlockSyntax block ? [.. block.Statements] : [body];

    /// <summary>Those that follow it in its block.</summary>
    public static List<StatementSyntax> After(StatementSyntax statement) =>
        statement.Parent is BlockSyntax or SwitchSectionSyntax
            ? [.. statement.Parent.ChildNodes().OfType<StatementSyntax>().SkipWhile(one => one != statement).Skip(1)]
            : [];

    public static bool Leaves(StatementSyntax body) =>
        Of(body).LastOrDefault()
            is ReturnStatementSyntax
                or ContinueStatementSyntax
                or BreakStatementSyntax
                or ThrowStatementSyntax
                or YieldStatementSyntax { Expression: null };
}

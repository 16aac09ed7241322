using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A result that the next one replaces, where the two should be combined.</summary>
internal static class OverwrittenResult
{
    private static readonly string[] Choices = ["Max", "Min"];
    private static readonly string[] Unions = ["AddRange", "UnionWith"];

    public static IEnumerable<Edit> In(Subject subject) =>
        from assignment in subject.All<AssignmentExpressionSyntax>()
        where assignment is { OperatorToken.Text: "=", Parent: ExpressionStatementSyntax }
        from edit in Of(assignment, subject.HasCall(assignment.Right) ? 0.9 : 1.6, subject)
        select edit;

    private static List<Edit> Of(AssignmentExpressionSyntax assignment, double cost, Subject subject)
    {
        var (target, value, type) = (assignment.Left, assignment.Right, subject.TypeOf(assignment.Left));
        string[] signs =
            Subject.IsFlag(type) ? ["|=", "&="]
            : Subject.IsNumber(type) ? ["+=", "*="]
            : Subject.IsText(type) ? ["+=", "??="]
            : Subject.MayBeNull(type) ? ["??="]
            : [];
        var edits = signs.Select(sign => subject.Replace(assignment.OperatorToken, sign, cost)).ToList();
        if (Subject.IsNumber(type))
        {
            edits.AddRange(
                Choices.Select(best =>
                    subject.Replace(value, $"Math.{best}({target}, {value})", cost + 0.1)
                )
            );
        }

        if (Subject.ItemOf(type) is not null)
        {
            edits.AddRange(
                Unions
                    .Where(one => !type!.GetMembers(one).IsEmpty)
                    .Select(method => subject.Replace(assignment, $"{target}.{method}({value})", cost))
            );
        }

        return edits;
    }
}

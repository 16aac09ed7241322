using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A result that is only that of the inner calls, and lacks this call's own part.</summary>
internal static class MissingShare
{
    private const int MostValues = 8;

    public static IEnumerable<Edit> In(Subject subject) =>
        from result in subject.All<ExpressionSyntax>()
        where
            result.Parent
                is ReturnStatementSyntax
                    or ArrowExpressionClauseSyntax
                    or SwitchExpressionArmSyntax
                    or ConditionalExpressionSyntax
            && result is not ConditionalExpressionSyntax
            && subject.HasCall(result)
        let type = subject.TypeOf(result)
        where Subject.IsNumber(type) || Subject.IsText(type)
        from value in subject
            .ValuesAt(result)
            .Where(one => Subject.IsText(one.Type) == Subject.IsText(type) && subject.Fits(one.Type, type))
            .Take(MostValues)
        from text in new[]
        {
            $"{value.Text} + {Subject.Summand(result)}",
            Subject.IsText(type)
                ? $"{Subject.Summand(result)} + {value.Text}"
                : $"{value.Text} * {Subject.Tight(result)}",
        }
        select subject.Replace(result, text, subject.Mentions(value.Text.Split('.')[^1]) ? 1.9 : 1.3);
}

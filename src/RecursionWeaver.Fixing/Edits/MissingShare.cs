using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A result that is only that of the inner calls, and lacks this call's own part.</summary>
internal static class MissingShare
{
    private const int MostValues = 8;

    public static IEnumerable<Edit> In(Subject subject) => OfValues(subject).Concat(OfOffsets(subject));

    /// <summary>A position within the rest of a text or a list, which lacks the length of what was cut off before it.</summary>
    private static IEnumerable<Edit> OfOffsets(Subject subject) =>
        from call in subject.Invocations
        where call.Parent is ReturnStatementSyntax && Subject.IsInteger(subject.TypeOf(call))
        from part in call.ArgumentList.Arguments.Select(argument => argument.Expression)
        where !Subject.IsInteger(subject.TypeOf(part))
        from start in part.DescendantNodes().OfType<ExpressionSyntax>()
        where start.Parent is ArgumentSyntax || (start.Parent as RangeExpressionSyntax)?.LeftOperand == start
        where Subject.IsInteger(subject.TypeOf(start))
        let offset = Subject.Summand((start as ParenthesizedExpressionSyntax)?.Expression ?? start)
        let exit = (StatementSyntax)call.Parent!
        let found = subject.Fresh("found", exit)
        let mayFindNothing = subject.All<ReturnStatementSyntax>().Any(one => $"{one.Expression}" == "-1")
        select mayFindNothing
            ? subject.Change(
                exit,
                0.9,
                subject.Layout.Replace(exit, $"var {found} = {call};", $"return {found} < 0 ? -1 : {offset} + {found};")
            )
            : subject.Replace(call, $"{offset} + {call}", 1.2);

    private static IEnumerable<Edit> OfValues(Subject subject) =>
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

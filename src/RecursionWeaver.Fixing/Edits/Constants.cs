using System.Collections.Immutable;
using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A constant that is off by one or the opposite, and a <c>+ 1</c> that is missing or too much.</summary>
internal static class Constants
{
    private static readonly string[] Extremes = ["MinValue", "MaxValue"];

    public static IEnumerable<Edit> In(Subject subject) =>
        subject
            .All<ExpressionSyntax>()
            .SelectMany(expression => OfLiteral(expression, subject).Concat(OfOffset(expression, subject)));

    private static IEnumerable<Edit> OfLiteral(ExpressionSyntax expression, Subject subject)
    {
        if (
            expression is PrefixUnaryExpressionSyntax
            {
                OperatorToken.Text: "-",
                Operand: LiteralExpressionSyntax { Token.Value: 1 }
            }
        )
        {
            return [subject.Replace(expression, "0", 1.3)];
        }

        if (expression is MemberAccessExpressionSyntax { Name.Identifier.Text: "MaxValue" or "MinValue" } bound)
        {
            return
            [
                subject.Replace(bound.Name, bound.Name.Identifier.Text == "MaxValue" ? "MinValue" : "MaxValue", 1.6),
                subject.Replace(bound, "0", 1.8),
            ];
        }

        return (expression as LiteralExpressionSyntax)?.Token.Value switch
        {
            bool flag => [subject.Replace(expression, flag ? "false" : "true", 1.3)],
            _ when expression.Parent is PrefixUnaryExpressionSyntax || !Subject.IsNumber(subject.TypeOf(expression)) =>
            [],
            IConvertible value
                when value.ToDouble(CultureInfo.InvariantCulture) is var number
                    && number is >= 0 and <= 100
                    && double.IsInteger(number) =>
            [
                // Zero and one are chosen for a reason. Any other number may only happen to fit the test.
                .. new[] { number + 1, number - 1 }
                    .Where(other =>
                        other != 0
                        || expression.Parent
                            is not BinaryExpressionSyntax { OperatorToken.Text: "+" or "-" or "*" or "/" }
                    )
                    .Where(other => other >= 0 || !IsComparedWithSize(expression))
                    .Select(other =>
                        subject.Replace(
                            expression,
                            other + expression.ToString().TrimStart("0123456789".ToCharArray()),
                            other is 0 or 1 ? 1.2
                                : other is 2 or -1 ? 1.9
                                : 2.6
                        )
                    ),
                .. number == 0
                && expression.Parent is EqualsValueClauseSyntax or ReturnStatementSyntax
                && Subject.IsNumber(subject.Model.GetTypeInfo(expression).ConvertedType)
                    ? Extremes.Select(name =>
                        subject.Replace(
                            expression,
                            $"{subject.Model.GetTypeInfo(expression).ConvertedType}.{name}",
                            2.2
                        )
                    )
                    : [],
            ],
            _ => [],
        };
    }

    /// <summary>No size is negative, so such a test would be deleted in all but name.</summary>
    private static bool IsComparedWithSize(ExpressionSyntax constant) =>
        constant.Parent
            is BinaryExpressionSyntax
        {
            Left: MemberAccessExpressionSyntax
            {
                Name.Identifier.Text: nameof(Array.Length) or nameof(ICollection<>.Count)
            }
        };

    private static IEnumerable<Edit> OfOffset(ExpressionSyntax expression, Subject subject)
    {
        if (expression is LiteralExpressionSyntax || !Subject.IsInteger(subject.TypeOf(expression)))
        {
            return [];
        }

        if (
            expression is BinaryExpressionSyntax { OperatorToken.Text: "+" or "-" } sum
            && (
                sum.Right is LiteralExpressionSyntax
                || (sum.Left is LiteralExpressionSyntax && sum.OperatorToken.Text == "+")
            )
        )
        {
            return [subject.Replace(sum, $"{(sum.Right is LiteralExpressionSyntax ? sum.Left : sum.Right)}", 1.3)];
        }

        double? cost = expression.Parent switch
        {
            ArgumentSyntax { RefKindKeyword.RawKind: 0, Parent.Parent: { } call } => subject.Calls.Contains(call)
                ? 1.2
                : 1.7,
            ReturnStatementSyntax
            or ArrowExpressionClauseSyntax
            or EqualsValueClauseSyntax
            or SwitchExpressionArmSyntax
            or ConditionalExpressionSyntax => subject.HasCall(expression) ? 1.4 : 1.8,
            AssignmentExpressionSyntax assignment when assignment.Right == expression => 1.8,
            RangeExpressionSyntax => 1.7,
            BinaryExpressionSyntax { OperatorToken.Text: "<" or "<=" or ">" or ">=" or "==" or "!=" } test
                when test.Right == expression || subject.Calls.Contains(expression) => 1.8,
            _ => null,
        };
        string Shifted(char sign) =>
            expression.Parent is RangeExpressionSyntax
                ? $"({Subject.Summand(expression)} {sign} 1)"
                : $"{Subject.Summand(expression)} {sign} 1";

        return cost is null ? [] : "+-".Select(sign => subject.Replace(expression, Shifted(sign), cost.Value));
    }
}

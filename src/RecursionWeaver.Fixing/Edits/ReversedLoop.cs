using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A loop that should go from the other end.</summary>
internal static class ReversedLoop
{
    public static IEnumerable<Edit> In(Subject subject)
    {
        foreach (var loop in subject.All<ForStatementSyntax>())
        {
            if (
                loop
                    is
                {
                    Declaration.Variables: [{ Initializer.Value: var first } index],
                    Condition: BinaryExpressionSyntax test,
                    Incrementors: [var step]
                }
                && $"{test.Left}" == index.Identifier.Text
            )
            {
                var (name, sign) = (index.Identifier.Text, test.OperatorToken.Text);
                var last =
                    sign.Length == 2 ? $"{test.Right}" : $"{Subject.Summand(test.Right)} {(sign == "<" ? '-' : '+')} 1";
                var condition =
                    sign[0] == '<' ? $"{name} >= {first}"
                    : first
                        is BinaryExpressionSyntax
                    {
                        OperatorToken.Text: "-",
                        Right: LiteralExpressionSyntax { Token.Value: 1 }
                    } end
                        ? $"{name} < {end.Left}"
                    : $"{name} <= {first}";
                yield return subject.Change(
                    loop,
                    1.5,
                    new(first.Span, last),
                    new(test.Span, condition),
                    new(step.Span, name + (sign[0] == '<' ? "--" : "++"))
                );
            }
        }

        foreach (var loop in subject.All<ForEachStatementSyntax>().Where(subject.HasCall))
        {
            yield return subject.Replace(loop.Expression, $"Enumerable.Reverse({loop.Expression})", 1.9);
        }
    }
}

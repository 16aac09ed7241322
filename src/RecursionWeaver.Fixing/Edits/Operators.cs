using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>Another operator, or the opposite of a method or a condition.</summary>
internal static class Operators
{
    /// <summary>The likeliest come first.</summary>
    private static readonly Dictionary<string, string> Others = new()
    {
        ["<"] = "<= > >= !=",
        ["<="] = "< >= > ==",
        [">"] = ">= < <= !=",
        [">="] = "> <= < ==",
        ["=="] = "<= >= != < >",
        ["!="] = "> < ==",
        ["+"] = "- *",
        ["-"] = "+",
        ["*"] = "+ /",
        ["/"] = "* %",
        ["%"] = "/",
        ["&&"] = "|| &",
        ["||"] = "&& |",
        ["&"] = "|",
        ["|"] = "& ^",
        ["<<"] = ">>",
        [">>"] = "<<",
        ["+="] = "-= *= =",
        ["-="] = "+=",
        ["*="] = "+=",
        ["|="] = "&=",
        ["&="] = "|=",
        ["++"] = "--",
        ["--"] = "++",
    };

    private static readonly Dictionary<string, string> Opposites = new[]
    {
        "Min Max",
        "Any All",
        "First Last",
        "FirstOrDefault LastOrDefault",
        "Floor Ceiling",
        "Skip Take",
        "IndexOf LastIndexOf",
        "IndexOfAny LastIndexOfAny",
        "Find FindLast",
        "FindIndex FindLastIndex",
        "SkipWhile TakeWhile",
        "TrimStart TrimEnd",
        "Union Concat",
        "StartsWith EndsWith",
        "AddFirst AddLast",
        "Append Prepend",
        "Sum Max",
        "OrderBy OrderByDescending",
    }
        .Select(pair => pair.Split(' '))
        .SelectMany(pair => new[] { (pair[0], pair[1]), (pair[1], pair[0]) })
        .GroupBy(pair => pair.Item1, pair => pair.Item2)
        .ToDictionary(same => same.Key, same => string.Join(' ', same));

    public static IEnumerable<Edit> In(Subject subject) =>
        OfTokens(subject).Concat(OfMethods(subject)).Concat(OfConditions(subject)).Concat(OfOperands(subject));

    private static IEnumerable<Edit> OfTokens(Subject subject) =>
        from expression in subject.All<ExpressionSyntax>()
        let token = (expression as BinaryExpressionSyntax)?.OperatorToken
            ?? (expression as AssignmentExpressionSyntax)?.OperatorToken
            ?? (expression as PrefixUnaryExpressionSyntax)?.OperatorToken
            ?? (expression as PostfixUnaryExpressionSyntax)?.OperatorToken
            ?? (expression.Parent as RelationalPatternSyntax)?.OperatorToken
        where token is not null && Others.ContainsKey(token.Value.Text)
        let operand = subject.TypeOf(expression.ChildNodes().OfType<ExpressionSyntax>().FirstOrDefault() ?? expression)
        from other in Others[token!.Value.Text].Split(' ').Index()
        where
            Subject.IsNumber(operand)
            || operand?.SpecialType == SpecialType.System_Char
            || other.Item is "==" or "!="
            || (Subject.IsFlag(operand) && other.Item[0] is '&' or '|')
        select subject.Replace(
            token!.Value,
            other.Item,
            other.Index > 0 ? 1.6 + (0.2 * other.Index)
                : token.Value.Text is "*" or "/" or "%" ? 1.6
                : 1
        );

    private static IEnumerable<Edit> OfMethods(Subject subject) =>
        from access in subject.All<MemberAccessExpressionSyntax>()
        where access.Parent is InvocationExpressionSyntax && Opposites.ContainsKey(access.Name.Identifier.Text)
        from other in Opposites[access.Name.Identifier.Text].Split(' ')
        select subject.Replace(access.Name.Identifier, other, 1.1);

    private static IEnumerable<Edit> OfConditions(Subject subject) =>
        subject
            .All<PrefixUnaryExpressionSyntax>()
            .Where(not => not.OperatorToken.Text is "!" or "-" && not.Operand is not LiteralExpressionSyntax)
            .Select(not => subject.Replace(not, $"{not.Operand}", 1.3))
            .Concat(
                subject
                    .All<ExpressionSyntax>()
                    .Where(one =>
                        one is InvocationExpressionSyntax or IdentifierNameSyntax or MemberAccessExpressionSyntax
                        && one.Parent
                            is IfStatementSyntax
                                or WhileStatementSyntax
                                or ConditionalExpressionSyntax
                                or BinaryExpressionSyntax
                                or ArgumentSyntax
                        && Subject.IsFlag(subject.TypeOf(one))
                    )
                    .Select(test => subject.Replace(test, $"!{test}", 1.3))
            )
            .Concat(
                subject
                    .All<ArgumentSyntax>()
                    .Where(one =>
                        subject.Invocations.Contains(one.Parent!.Parent!)
                        && Subject.IsNumber(subject.TypeOf(one.Expression))
                        && one.Expression is IdentifierNameSyntax
                    )
                    .Select(one => subject.Replace(one.Expression, $"-{one.Expression}", 2.2))
            )
            .Concat(
                subject
                    .Invocations.Select(Subject.Awaited)
                    .Where(call => Subject.IsNumber(subject.TypeOf(call)) && call.Parent is not BinaryExpressionSyntax)
                    .Select(call => subject.Replace(call, $"-{call}", 2.2))
            )
            .Concat(
                subject
                    .All<PostfixUnaryExpressionSyntax>()
                    .Where(one =>
                        one.Parent is not (ExpressionStatementSyntax or ForStatementSyntax)
                        && one.OperatorToken.Text != "!"
                    )
                    .SelectMany(one =>
                        new[]
                        {
                            subject.Replace(one, $"{one.OperatorToken}{one.Operand}", 1.4),
                            subject.Replace(one, $"{one.Operand} {one.OperatorToken.Text[0]} 1", 1.2),
                        }
                    )
            )
            .Concat(
                subject
                    .All<PrefixUnaryExpressionSyntax>()
                    .Where(one => one.Parent is ArgumentSyntax && one.OperatorToken.Text is "++" or "--")
                    .Select(one => subject.Replace(one, $"{one.Operand} {one.OperatorToken.Text[0]} 1", 1.2))
            );

    /// <summary>Where their order matters; and <c>Equals</c> for <c>==</c>, which differs for NaN and for equal objects.</summary>
    private static IEnumerable<Edit> OfOperands(Subject subject)
    {
        foreach (var binary in subject.All<BinaryExpressionSyntax>())
        {
            var (sign, type) = (binary.OperatorToken.Text, subject.TypeOf(binary.Left));
            if (
                sign is "-" or "/" or "%" or "??"
                || (sign == "+" && Subject.IsText(subject.TypeOf(binary)))
                || (sign is "&&" or "||" && subject.HasCall(binary.Right))
            )
            {
                yield return subject.Change(
                    binary,
                    1.6,
                    new(binary.Left.Span, $"{binary.Right}"),
                    new(binary.Right.Span, Subject.Tight(binary.Left))
                );
            }

            if (
                sign is "==" or "!="
                && binary.Right is not LiteralExpressionSyntax
                && (
                    type?.SpecialType is SpecialType.System_Double or SpecialType.System_Single
                    || (type is { IsReferenceType: true } && !Subject.IsText(type))
                )
            )
            {
                yield return subject.Replace(
                    binary,
                    (sign == "!=" ? "!" : "")
                        + (
                            type.IsReferenceType
                                ? $"Equals({binary.Left}, {binary.Right})"
                                : $"{Subject.Tight(binary.Left)}.Equals({binary.Right})"
                        ),
                    1.2
                );
            }
        }
    }
}

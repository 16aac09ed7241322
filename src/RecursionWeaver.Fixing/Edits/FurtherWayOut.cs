using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>One more reason not to make the call: the value that the call itself passes on, a flag, a null, a kind of node, or no change.</summary>
internal static class FurtherWayOut
{
    private const int MostKinds = 8;

    private static readonly string[] Signs = ["", "!"];

    public static IEnumerable<Edit> In(Subject subject) => BeforeCalls(subject).Concat(InAnswers(subject));

    /// <summary>A yes or no for the caller, which overlooks a flag of the node.</summary>
    private static IEnumerable<Edit> InAnswers(Subject subject) =>
        from answer in subject.All<ReturnStatementSyntax>().Select(one => one.Expression)
        where answer is not (null or LiteralExpressionSyntax) && Subject.IsFlag(subject.TypeOf(answer))
        where !subject.IsHelper
        from flag in subject.ValuesAt(answer!)
        where Subject.IsFlag(flag.Type) && flag.Text.Contains('.', StringComparison.Ordinal)
        where !$"{answer}".Contains(flag.Text, StringComparison.Ordinal)
        from sign in Signs
        select subject.Replace(answer!, $"{Subject.Conjunct(answer!)} && {sign}{flag.Text}", 1.6);

    private static IEnumerable<Edit> BeforeCalls(Subject subject) =>
        from call in subject.Invocations
        let statement = call.Ancestors().OfType<StatementSyntax>().FirstOrDefault()
        where statement is not null
        from reason in ReasonsAt(call, subject)
        from edit in Placed(reason.Text, reason.Cost, statement, subject)
        select edit;

    private static IEnumerable<(string Text, double Cost)> ReasonsAt(InvocationExpressionSyntax call, Subject subject)
    {
        var variables = subject.VariablesAt(call).Where(one => one is IParameterSymbol or ILocalSymbol).ToList();
        var values = subject.ValuesAt(call);
        var arguments = call
            .ArgumentList.Arguments.Select(argument => argument.Expression)
            .Where(one => one is IdentifierNameSyntax or MemberAccessExpressionSyntax)
            .ToList();
        var marks = subject.RunsAway
            ? call.DescendantNodes()
                .OfType<MemberAccessExpressionSyntax>()
                .Where(one => subject.SymbolOf(one) is IFieldSymbol { IsConst: true })
            : [];
        return
        [
            .. from mark in marks
            from value in values
            where Subject.Same(value.Type, subject.TypeOf(mark))
            select ($"{value.Text} == {mark}", 1.0),
            .. from value in values
            where Subject.IsFlag(value.Type) && !subject.Mentions(value.Text.Split('.')[^1])
            from sign in Signs
            select (sign + value.Text, 1.7),
            .. from given in variables.OfType<IParameterSymbol>()
            where Subject.IsInteger(given.Type)
            select ($"{Subject.NameOf(given)} == 0", 2.1),
            .. from argument in arguments
            where
                Subject.MayBeNull(subject.TypeOf(argument))
                && (argument is MemberAccessExpressionSyntax || subject.RunsAway)
            select ($"{argument} == null", 1.7),
            .. from node in arguments.Concat(
                (call.Expression as MemberAccessExpressionSyntax)?.ChildNodes().OfType<ExpressionSyntax>().Take(1) ?? []
            )
            from kind in subject.KindsOf(subject.TypeOf(node)).Take(MostKinds)
            select ($"{node} is {subject.Spelled(kind, call)}", 1.8),
            .. subject.RunsAway ? WithoutProgress(call, variables, subject) : [],
        ];
    }

    /// <summary>The call would get what its caller got, all of it, or go to the same object.</summary>
    private static IEnumerable<(string Text, double Cost)> WithoutProgress(
        InvocationExpressionSyntax call,
        List<ISymbol> variables,
        Subject subject
    ) =>
        [
            .. from argument in call.ArgumentList.Arguments.Select(one => one.Expression)
            where argument is IdentifierNameSyntax or MemberAccessExpressionSyntax or InvocationExpressionSyntax
            where !subject.HasCall(argument)
            from given in variables.OfType<IParameterSymbol>()
            where Subject.Same(given.Type, subject.TypeOf(argument)) && given.Name != $"{argument}"
            let size = SizeOf(given.Type, call, subject) is { } name ? $".{name}" : ""
            select ($"{argument}{size} == {Subject.NameOf(given)}{size}", 1.5),
            .. from part in variables.OfType<ILocalSymbol>()
            group part by $"{part.Type}" into parts
            let size = SizeOf(parts.First().Type, call, subject)
            where size is not null && parts.Count() == 2
            select (string.Join(" || ", parts.Select(part => $"{Subject.NameOf(part)}.{size} == 0")), 1.5),
            .. from receiver in (call.Expression as MemberAccessExpressionSyntax)?.ChildNodes().Take(1) ?? []
            where receiver is IdentifierNameSyntax or MemberAccessExpressionSyntax && !subject.Member.Symbol.IsStatic
            where subject.Fits(subject.Member.Symbol.ContainingType, Subject.TypeOf(subject.SymbolOf(receiver)))
            select ($"{receiver} == this", 2.4),
        ];

    private static string? SizeOf(ITypeSymbol type, SyntaxNode at, Subject subject) =>
        type is IArrayTypeSymbol ? "Length"
        : Subject.ItemOf(type) is not null && subject.PartsOf(type, at).Any(part => part.Name == "Count") ? "Count"
        : null;

    private static IEnumerable<Edit> Placed(string reason, double cost, StatementSyntax statement, Subject subject)
    {
        foreach (
            var exit in subject
                .All<IfStatementSyntax>()
                .Where(one =>
                    one.Span.End <= statement.SpanStart
                    && one.Parent!.Span.Contains(statement.Span)
                    && Statements.Of(one.Statement) is [ReturnStatementSyntax or ContinueStatementSyntax, ..]
                )
                .TakeLast(2)
        )
        {
            yield return subject.Replace(exit.Condition, $"{exit.Condition} || {reason}", cost);
        }

        var opposite = subject.Negated(SyntaxFactory.ParseExpression(reason));
        if (
            statement.Ancestors().OfType<IfStatementSyntax>().FirstOrDefault() is { } around
            && around.Statement.Span.Contains(statement.Span)
        )
        {
            yield return subject.Replace(around.Condition, $"{Subject.Conjunct(around.Condition)} && {opposite}", cost);
        }

        foreach (
            var leave in subject
                .Functions.Where(function =>
                    statement is not ExpressionStatementSyntax && function.Nodes.Contains(statement)
                )
                .SelectMany(function => MissingBaseCase.WaysToLeave(function, subject).Take(3))
        )
        {
            yield return subject.Change(
                statement,
                cost + 0.2,
                subject.Layout.Before(statement, subject.Layout.If(reason, leave))
            );
        }

        if (statement is ExpressionStatementSyntax)
        {
            yield return subject.Change(
                statement,
                cost + 0.1,
                subject.Layout.Replace(statement, subject.Layout.If(opposite, subject.Layout.TextOf(statement)))
            );
        }
    }
}

using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>For a runaway: a set, a flag or a stored value that the code already has, and that does not yet stop it.</summary>
internal static class IdleMark
{
    public static IEnumerable<Edit> In(Subject subject) =>
        subject.RunsAway
            ? subject
                .Functions.SelectMany(function =>
                    OfSetAtHand(function, subject)
                        .Concat(OfSetter(function, subject))
                        .Concat(OfFlagAtHand(function, subject))
                )
                .Concat(OfIgnoredAnswer(subject))
                .Concat(OfUnnotedBranch(subject))
            : [];

    private static IEnumerable<Edit> OfIgnoredAnswer(Subject subject) =>
        from statement in subject.All<ExpressionStatementSyntax>()
        where
            statement.Expression
                is InvocationExpressionSyntax
            {
                Expression: MemberAccessExpressionSyntax { Name.Identifier.Text: "Add" or "TryAdd" }
            }
            && Subject.IsFlag(subject.TypeOf(statement.Expression))
        from leave in subject
            .Functions.TakeLast(1)
            .SelectMany(function => MissingBaseCase.WaysToLeave(function, subject).Take(3))
            .Prepend("continue;")
        select subject.Change(
            statement,
            0.9,
            subject.Layout.Replace(statement, subject.Layout.If($"!{statement.Expression}", leave))
        );

    private static IEnumerable<Edit> OfSetAtHand(Function function, Subject subject) =>
        from set in subject.VariablesAt(function.Body.ChildNodes().First())
        where Subject.TypeOf(set)!.Name.EndsWith("Set", StringComparison.Ordinal)
        from given in function.Symbol.Parameters
        where subject.Fits(given.Type, Subject.ItemOf(Subject.TypeOf(set)))
        from leave in MissingBaseCase.WaysToLeave(function, subject).Take(3)
        select subject.Change(
            function.Body,
            1.2,
            subject.Layout.Rewrite(
                function,
                all => [subject.Layout.If($"!{Subject.NameOf(set)}.Add({Subject.NameOf(given)})", leave), .. all]
            )
        );

    /// <summary>A mark that is set before the call, and never looked at.</summary>
    private static IEnumerable<Edit> OfFlagAtHand(Function function, Subject subject) =>
        from mark in function.Nodes.OfType<AssignmentExpressionSyntax>()
        where mark is { Parent: ExpressionStatementSyntax, Right: LiteralExpressionSyntax { Token.Value: true } }
        where
            subject.SymbolOf(mark.Left) is not ILocalSymbol
            && subject.Calls.Exists(call => call.SpanStart > mark.SpanStart)
        from leave in MissingBaseCase.WaysToLeave(function, subject).Take(3).Index()
        select subject.Change(
            mark,
            1.1 + (0.1 * leave.Index),
            subject.Layout.Before((StatementSyntax)mark.Parent!, subject.Layout.If($"{mark.Left}", leave.Item))
        );

    /// <summary>One branch notes what it goes into, and takes that back. Another does not.</summary>
    private static IEnumerable<Edit> OfUnnotedBranch(Subject subject) =>
        from test in subject.All<InvocationExpressionSyntax>()
        where
            test
                is
            {
                Expression: MemberAccessExpressionSyntax { Name.Identifier.Text: "Contains" },
                ArgumentList.Arguments.Count: 1
            }
        let set = ((MemberAccessExpressionSyntax)test.Expression).Expression
        from descent in subject.All<StatementSyntax>()
        where
            descent
                is ExpressionStatementSyntax
                    or LocalDeclarationStatementSyntax
                    or CommonForEachStatementSyntax
                    or ForStatementSyntax
        where
            descent.SpanStart > test.SpanStart
            && subject.HasCall(descent)
            && descent.Parent is BlockSyntax or SwitchSectionSyntax
        where !$"{descent.Parent}".Contains($"{set}.Add(", StringComparison.Ordinal)
        select subject.Change(
            descent,
            1.2,
            subject.Layout.Replace(
                descent,
                $"{set}.Add{test.ArgumentList};",
                subject.Layout.TextOf(descent),
                $"{set}.Remove{test.ArgumentList};"
            )
        );

    private static IEnumerable<Edit> OfSetter(Function function, Subject subject) =>
        from store in function
            .Nodes.OfType<AssignmentExpressionSyntax>()
            .Take(function.Symbol.MethodKind == MethodKind.PropertySet ? 1 : 0)
        where $"{store.Right}" == "value"
        select subject.Change(
            function.Body,
            1.3,
            subject.Layout.Rewrite(
                function,
                all => [subject.Layout.If($"Equals({store.Left}, value)", "return;"), .. all]
            )
        );
}

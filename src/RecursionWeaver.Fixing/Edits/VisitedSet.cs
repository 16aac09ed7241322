using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>For a runaway: a new set of what is being visited, or a new flag against re-entry.</summary>
internal static class VisitedSet
{
    public static IEnumerable<Edit> In(Subject subject) =>
        subject.RunsAway
            ? subject.Functions.SelectMany(function => OfNewField(function, subject)).Concat(OfLookup(subject))
            : [];

    /// <summary>A name that is being looked up already is then treated as one that is not found.</summary>
    private static IEnumerable<Edit> OfLookup(Subject subject) =>
        from test in subject.All<IfStatementSyntax>()
        where
            subject.HasCall(test.Statement)
            && test.Condition
                is InvocationExpressionSyntax { ArgumentList.Arguments: [{ RefKindKeyword.RawKind: 0 }, ..] }
            && !subject.Member.Symbol.IsStatic
        let key = ((InvocationExpressionSyntax)test.Condition).ArgumentList.Arguments[0].Expression
        let set = NewSet("keys", subject.TypeOf(key)!, subject)
        let body = test.Statement is BlockSyntax block ? [.. block.Statements] : new[] { test.Statement }
        let guarded = subject.Layout.Braced(
            $"if ({test.Condition} && {set.Name}.Add({key}))",
            subject.Layout.Braced("try", [.. body.Select(subject.Layout.TextOf)]),
            subject.Layout.Braced("finally", $"{set.Name}.Remove({key});")
        )
        select subject.Change(
            test,
            2.0,
            subject.Layout.Replace(test, guarded + (test.Else is null ? "" : "\n" + subject.Layout.TextOf(test.Else!)))
        ) with
        {
            Field = set.Field,
        };

    /// <summary>What is noted is taken out again on the way back, so a later call begins afresh.</summary>
    private static IEnumerable<Edit> OfNewField(Function function, Subject subject)
    {
        var (layout, isStatic) = (subject.Layout, subject.Member.Symbol.IsStatic);
        Edit Guarded(string field, string[] enter, string exit, double cost) =>
            subject.Change(
                function.Body,
                cost,
                layout.Rewrite(function, all => [.. enter, layout.Braced("try", all), layout.Braced("finally", exit)])
            ) with
            {
                Field = field,
            };

        // Where a function calls itself whatever it is given, to stop at the second call only hides that the call is wrong.
        var alwaysCalls =
            function.Nodes.All(node =>
                node
                    is StatementSyntax
                        and (ExpressionStatementSyntax or ReturnStatementSyntax or LocalDeclarationStatementSyntax)
                        or not (
                            StatementSyntax
                            or ConditionalExpressionSyntax
                            or SwitchExpressionSyntax
                            or ConditionalAccessExpressionSyntax
                            or AnonymousFunctionExpressionSyntax
                        )
            )
            && subject.Invocations.Exists(call =>
                Subject.Same(subject.SymbolOf(call), function.Symbol)
                && call.Expression is SimpleNameSyntax
                && !call.ArgumentList.Arguments.Any(one => one.Expression is MemberAccessExpressionSyntax)
            );
        foreach (
            var (rank, leave) in MissingBaseCase
                .WaysToLeave(function, subject)
                .Take(alwaysCalls || (function.IsIterator && isStatic) ? 0 : 3)
                .Index()
        )
        {
            foreach (
                var given in function.Symbol.Parameters.Where(one =>
                    !one.Type.IsRefLikeType
                    && one.RefKind == RefKind.None
                    && !Subject.IsFlag(one.Type)
                    && one.Type is not ITypeParameterSymbol { DeclaringMethod: not null }
                )
            )
            {
                var ((set, field, made), key) = (NewSet($"{given.Name}s", given.Type, subject), Subject.NameOf(given));
                yield return Guarded(
                    field,
                    [
                        .. isStatic ? [$"{set} ??= {made};"] : Array.Empty<string>(),
                        layout.If($"!{set}.Add({key})", leave),
                    ],
                    $"{set}.Remove({key});",
                    2.4 + (0.1 * rank)
                );
            }

            // Where the calls go to other objects, a flag in each is a visited set. Otherwise it only cuts the work short.
            var isPerObject =
                !isStatic && function.Symbol.Parameters.IsEmpty && subject.Invocations.Exists(GoesToAnother);
            var (flag, modifiers) = NewField("is", subject);
            yield return Guarded(
                $"{modifiers}bool {flag};",
                [layout.If(flag, leave), $"{flag} = true;"],
                $"{flag} = false;",
                (isPerObject ? 1.8 : 2.9) + (0.1 * rank)
            );
        }
    }

    private static bool GoesToAnother(InvocationExpressionSyntax call) =>
        call.Expression
            is MemberBindingExpressionSyntax
                or MemberAccessExpressionSyntax { Expression: not InstanceExpressionSyntax };

    private static (string Name, string Field, string Made) NewSet(string noun, ITypeSymbol item, Subject subject)
    {
        var ((name, modifiers), type) = (
            NewField(noun, subject),
            $"HashSet<{subject.Spelled(item, subject.Member.Body)}>"
        );
        return (
            name,
            subject.Member.Symbol.IsStatic
                ? $"{modifiers}{type} {name};"
                : $"{modifiers}readonly {type} {name} = new {type}();",
            $"new {type}()"
        );
    }

    /// <summary>It is named and declared as the type's first field is.</summary>
    private static (string Name, string Modifiers) NewField(string noun, Subject subject)
    {
        var first = subject
            .Member.Body.FirstAncestorOrSelf<TypeDeclarationSyntax>()!
            .Members.OfType<FieldDeclarationSyntax>()
            .FirstOrDefault();
        var (access, prefix) = (
            first?.Modifiers.Any(SyntaxKind.PrivateKeyword) == false ? "" : "private ",
            first?.Declaration.Variables[0].Identifier.Text.StartsWith('_') == true ? "_" : ""
        );
        return (
            subject.Fresh($"{prefix}{noun}In{subject.Member.Name}", subject.Member.Body),
            subject.Member.Symbol.IsStatic ? $"[ThreadStatic] {access}static " : access
        );
    }
}

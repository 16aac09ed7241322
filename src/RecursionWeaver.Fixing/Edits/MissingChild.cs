using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A member that holds children, or a whole kind of node, that the recursion never visits.</summary>
internal static class MissingChild
{
    public static IEnumerable<Edit> In(Subject subject) => OfNodes(subject).Concat(OfCopies(subject));

    /// <summary>The very expression that one branch hands to the recursion, and another uses as it is.</summary>
    private static IEnumerable<Edit> OfCopies(Subject subject) =>
        from call in subject.Invocations
        from child in call.ArgumentList.Arguments.Select(argument => argument.Expression)
        where child is not (IdentifierNameSyntax or LiteralExpressionSyntax) && !Subject.IsNumber(subject.TypeOf(child))
        let visit = Subject.Awaited(call)
        where subject.Fits(subject.TypeOf(visit), subject.TypeOf(child))
        from value in subject.All<ExpressionSyntax>()
        where value.IsEquivalentTo(child, topLevel: false)
        where !subject.Calls.Exists(one => one.Span.Contains(value.Span))
        select subject.Replace(value, $"{visit}", 1.2);

    private static IEnumerable<Edit> OfNodes(Subject subject) =>
        from call in subject.Invocations
        from child in call
            .ArgumentList.Arguments.Select(argument => argument.Expression)
            .Prepend((call.Expression as MemberAccessExpressionSyntax)?.Expression)
            .OfType<ExpressionSyntax>()
        let wanted = subject.Model.GetTypeInfo(child).ConvertedType
        where wanted is { SpecialType: SpecialType.None, IsReferenceType: true }
        from edit in Unvisited(call, child, wanted!, subject)
            .Concat(NotRecursed(call, child, wanted!, subject))
            .Concat(Cases(call, child, wanted!, subject))
        select edit;

    /// <summary>The same code, for another child.</summary>
    private static string For(SyntaxNode code, ExpressionSyntax child, string other, Subject subject) =>
        subject
            .Layout.TextOf(code)
            .Replace(child is IdentifierNameSyntax ? "\0" : $"{child}", other, StringComparison.Ordinal)
            is var text
        && child is IdentifierNameSyntax
            ? Regex.Replace(text, $@"(?<![\w.]){Regex.Escape($"{child}")}\b", other)
            : text;

    private static IEnumerable<Edit> Unvisited(
        InvocationExpressionSyntax call,
        ExpressionSyntax child,
        ITypeSymbol wanted,
        Subject subject
    )
    {
        var (value, layout) = (Subject.Awaited(call), subject.Layout);
        var statement = call.FirstAncestorOrSelf<StatementSyntax>();
        var holders = subject
            .VariablesAt(call)
            .Where(one =>
                one is ILocalSymbol or IParameterSymbol && Subject.TypeOf(one)!.Locations.Any(place => place.IsInSource)
            )
            .Select(one => (Prefix: Subject.NameOf(one) + ".", Type: Subject.TypeOf(one)!));
        foreach (
            var (prefix, type) in subject.Member.Symbol.IsStatic
                ? holders
                : holders.Append(("", subject.Member.Symbol.ContainingType))
        )
        {
            foreach (
                var part in subject
                    .PartsOf(type, call)
                    .Where(one =>
                        !subject.Calls.Exists(other => $"{other}".Contains(prefix + one.Name, StringComparison.Ordinal))
                        && !subject.All<ForEachStatementSyntax>().Any(loop => $"{loop.Expression}" == prefix + one.Name)
                    )
            )
            {
                var (path, isOne) = (prefix + Subject.NameOf(part), subject.Fits(Subject.TypeOf(part), wanted));
                if (!isOne && !subject.Fits(Subject.ItemOf(Subject.TypeOf(part)), wanted))
                {
                    continue;
                }

                var (cost, item) = (subject.Mentions(part.Name) ? 1.5 : 1.0, subject.Fresh("child", call));
                if (
                    isOne
                    && value.Parent
                        is BinaryExpressionSyntax { OperatorToken.Text: "+" or "*" or "||" or "&&" or "??" } joined
                    && (joined.Right == value || !subject.HasCall(joined.Right))
                )
                {
                    yield return subject.Replace(
                        value,
                        $"{value} {joined.OperatorToken} {For(value, child, path, subject)}",
                        cost
                    );
                }
                else if (isOne && value.Parent is not ExpressionStatementSyntax && subject.TypeOf(value) is var result)
                {
                    foreach (
                        var sign in Subject.IsFlag(result) ? ["||", "&&"]
                        : Subject.IsNumber(result) || Subject.IsText(result) ? ["+"]
                        : Subject.MayBeNull(result) ? ["??"]
                        : Array.Empty<string>()
                    )
                    {
                        yield return subject.Replace(
                            value,
                            $"{value} {sign} {For(value, child, path, subject)}",
                            cost + 0.3
                        );
                    }
                }

                // The statement with its null check, and then after each statement around it, such as a loop.
                var model =
                    statement?.Parent is IfStatementSyntax { Else: null } guard
                    && $"{guard.Condition}".Contains($"{child}", StringComparison.Ordinal)
                        ? guard
                        : statement;
                foreach (
                    var after in model is ExpressionStatementSyntax or IfStatementSyntax or ForEachStatementSyntax
                        ? model
                            .AncestorsAndSelf()
                            .OfType<StatementSyntax>()
                            .Where(one => one.Parent is BlockSyntax or SwitchSectionSyntax && one is not BlockSyntax)
                            .Take(3)
                        : []
                )
                {
                    var visit = isOne
                        ? For(model!, child, path, subject)
                        : $"foreach (var {item} in {path}) {For(model!, child, item, subject)}";
                    var loops = after
                        .Ancestors()
                        .OfType<ForEachStatementSyntax>()
                        .Count(loop => !path.StartsWith(loop.Identifier.Text + ".", StringComparison.Ordinal));
                    yield return subject.Change(
                        after.Parent!,
                        cost
                            + loops
                            + (
                                subject.Calls.Exists(other =>
                                    other.SpanStart > after.Span.End && after.Parent!.Span.Contains(other.Span)
                                )
                                    ? 0.1
                                    : 0
                            ),
                        layout.After(after, visit)
                    );
                }
            }
        }
    }

    /// <summary>A child that is used as it is, where its like goes through the recursion.</summary>
    private static IEnumerable<Edit> NotRecursed(
        InvocationExpressionSyntax call,
        ExpressionSyntax child,
        ITypeSymbol wanted,
        Subject subject
    ) =>
        from value in subject.All<ExpressionSyntax>()
        where
            value is MemberAccessExpressionSyntax or IdentifierNameSyntax
            && value.Parent
                is ArgumentSyntax
                    or ReturnStatementSyntax
                    or SwitchExpressionArmSyntax
                    or EqualsValueClauseSyntax
                    or AssignmentExpressionSyntax
        where
            call == subject.Invocations[0]
            && !subject.Calls.Exists(one => one.Span.Contains(value.Span))
            && subject.Fits(subject.TypeOf(value), wanted)
            && subject.Fits(subject.TypeOf(Subject.Awaited(call)), subject.Model.GetTypeInfo(value).ConvertedType)
            && (value.Parent as AssignmentExpressionSyntax)?.Left != value
        select subject.Replace(value, For(Subject.Awaited(call), child, $"{value}", subject), 1.3);

    private static IEnumerable<Edit> Cases(
        InvocationExpressionSyntax call,
        ExpressionSyntax child,
        ITypeSymbol wanted,
        Subject subject
    )
    {
        var sibling = call.Ancestors().FirstOrDefault(one => one is SwitchSectionSyntax or SwitchExpressionArmSyntax);
        if (sibling is null || subject.Invocations.Find(one => sibling.Parent!.Span.Contains(one.Span)) != call)
        {
            yield break;
        }

        var (value, name, line) = (
            Subject.Awaited(call),
            subject.Fresh("other", call),
            subject.Layout.NewLine + subject.Layout.IndentOf(sibling)
        );
        foreach (var kind in subject.KindsOf(wanted).Where(one => !subject.Mentions(one.Name)))
        {
            var visits = subject
                .PartsOf(kind, call)
                .Where(part => subject.Fits(Subject.TypeOf(part), wanted))
                .Select(part => For(value, child, $"{name}.{Subject.NameOf(part)}", subject))
                .ToList();
            var result = subject.TypeOf(value);
            foreach (
                var sign in visits.Count == 0 ? []
                : Subject.IsFlag(result) ? [" || ", " && "]
                : new[] { " + " }
            )
            {
                var head = $"{subject.Spelled(kind, call)} {name}";
                var text =
                    sibling is SwitchExpressionArmSyntax ? $"{head} => {string.Join(sign, visits)},"
                    : result?.SpecialType is null or SpecialType.System_Void
                        ? $"case {head}: {string.Join("; ", visits)}; break;"
                    : $"case {head}: return {string.Join(sign, visits)};";
                yield return subject.Change(
                    sibling.Parent!,
                    1.4,
                    new TextChange(new(sibling.SpanStart, 0), text + line)
                );
            }
        }
    }
}

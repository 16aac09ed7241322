using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>Arguments that are swapped, or left to their defaults.</summary>
internal static class Arguments
{
    public static IEnumerable<Edit> In(Subject subject) =>
        subject
            .All<ArgumentListSyntax>()
            .SelectMany(list =>
                Swapped(list, subject).Concat(Omitted(list, subject)).Concat(AllOmitted(list, subject))
            );

    private static IEnumerable<Edit> Swapped(ArgumentListSyntax list, Subject subject) =>
        from first in list.Arguments
        from second in list.Arguments
        where
            first.SpanStart < second.SpanStart
            && $"{first}" != $"{second}"
            && Subject.Same(subject.TypeOf(first.Expression), subject.TypeOf(second.Expression))
        select subject.Change(
            list,
            subject.HasCall(list.Parent!) ? 1.3 : 1.8,
            new(first.Expression.Span, $"{second.Expression}"),
            new(second.Expression.Span, $"{first.Expression}")
        ) with
        {
            IsSwap = true,
        };

    /// <summary>Also one that only another overload takes.</summary>
    private static IEnumerable<Edit> Omitted(ArgumentListSyntax list, Subject subject)
    {
        if (
            subject.SymbolOf(list.Parent!) is not IMethodSymbol callee
            || !callee.Locations.Any(place => place.IsInSource)
        )
        {
            return [];
        }

        var count = list.Arguments.Count;
        var overloads = callee
            .ContainingType.GetMembers(callee.Name)
            .OfType<IMethodSymbol>()
            .Where(one => one.Parameters.Length == count + 1)
            .Select(one => one.Parameters[count]);
        return from parameter in LeftToDefault(list, callee).Concat(overloads)
               from variable in subject
                   .VariablesAt(list)
                   .Where(one => subject.Fits(Subject.TypeOf(one), parameter.Type))
                   .Take(6)
                   .Append(null)
               from value in variable is null
                   ? Subject.IsFlag(parameter.Type)
                       ? ["true", "false"]
                       : Array.Empty<string>()
                   : Subject.IsInteger(parameter.Type)
                       ? [$"{Subject.NameOf(variable)} + 1", Subject.NameOf(variable), $"{Subject.NameOf(variable)} - 1"]
                       : [Subject.NameOf(variable)]
               select subject.Change(
                   list,
                   variable?.Name == parameter.Name ? 0.8 : 1.6,
                   Added(list, [(parameter, value)])
               );
    }

    /// <summary>A call that hands none of the caller's options on needs all of them, though a test may set only one.</summary>
    private static IEnumerable<Edit> AllOmitted(ArgumentListSyntax list, Subject subject) =>
        subject.SymbolOf(list.Parent!) is IMethodSymbol callee
        && callee.Locations.Any(place => place.IsInSource)
        && LeftToDefault(list, callee)
            .Where(one => subject.VariablesAt(list).Exists(own => own is IParameterSymbol && own.Name == one.Name))
            .Select(one => (one, Subject.NameOf(one)))
            .ToList()
            is { Count: > 1 } options
            ? [subject.Change(list, 0.7, Added(list, options))]
            : [];

    private static IEnumerable<IParameterSymbol> LeftToDefault(ArgumentListSyntax list, IMethodSymbol callee) =>
        callee
            .Parameters.Skip(list.Arguments.Count(one => one.NameColon is null))
            .Where(one =>
                one.IsOptional && !list.Arguments.Any(given => given.NameColon?.Name.Identifier.ValueText == one.Name)
            );

    private static TextChange Added(ArgumentListSyntax list, List<(IParameterSymbol Parameter, string Value)> added)
    {
        var count = list.Arguments.Count;
        var texts = added.Select(
            (one, at) =>
                one.Parameter.Ordinal == count + at ? one.Value : $"{Subject.NameOf(one.Parameter)}: {one.Value}"
        );
        return count > 0
            ? new(new(list.Arguments[^1].Span.End, 0), $", {string.Join(", ", texts)}")
            : new(new(list.OpenParenToken.Span.End, 0), string.Join(", ", texts));
    }
}

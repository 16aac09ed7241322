using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Proves that a method which calls itself once will do so for ever, since all that it tests is as before.</summary>
internal static class SameArguments
{
    public static Flaw? Of(SourceMethod method, Site site, Behaviours behaviours)
    {
        var (facts, parameters) = (site.Facts, method.Definition.Parameters);
        if (
            method.Shape != MethodShape.Plain
            || site.Approach is not { } approach
            || site.At.OpCode.Code is not (Code.Call or Code.Callvirt)
            || site.At.Previous?.OpCode.Code == Code.Tail
            || behaviours.TargetOf(site.At) != method
            || facts.Has(CallTraits.InCatch)
            || HasOtherTypeArguments(site.Callee!)
            || facts.Arguments.Length != parameters.Count
        )
        {
            return null;
        }

        var unchanged = parameters
            .Where(p => facts.Arguments[p.Index] is { Kind: TermKind.Parameter } value && value.Text == p.Name)
            .ToList();
        bool IsFixed(Term term) =>
            term.Kind is TermKind.Number or TermKind.Literal or TermKind.Operator
            || (
                term.Kind == TermKind.Parameter
                && unchanged.Exists(p => p.Name == term.Text && p.ParameterType.IsPrimitive)
            );

        var isAllSame =
            unchanged.Count == parameters.Count
            && (facts.Receiver ?? Term.This) == Term.This
            && facts.Has(CallTraits.AfterNoChange);
        var tested = approach.Tests.SelectMany(test => test.All()).ToList();
        var areTestsSame =
            tested.Count > 0
            && tested.TrueForAll(IsFixed)
            && !approach.Before.Any(step => step.Callee is { } callee && callee.Name == method.Definition.Name);
        if (!facts.Has(CallTraits.AfterNoThrow) || !(isAllSame || areTestsSame))
        {
            return null;
        }

        var (message, advice) = Words(
            method,
            approach,
            [.. unchanged.Where(p => isAllSame || tested.Exists(term => term.Text == p.Name))],
            isAllSame
        );
        return new("no-progress", facts.Line, message, advice);
    }

    private static bool HasOtherTypeArguments(MethodReference callee) =>
        new[] { callee as IGenericInstance, callee.DeclaringType as IGenericInstance }.Any(instance =>
            instance
                ?.GenericArguments.Where((argument, place) => (argument as GenericParameter)?.Position != place)
                .Any() == true
        );

    private static (string, string) Words(
        SourceMethod method,
        Approach approach,
        List<ParameterDefinition> same,
        bool isAllSame
    )
    {
        foreach (var name in same.Select(parameter => parameter.Name))
        {
            if (
                approach.Call.Reassigned.TryGetValue(name, out var now)
                && now is { Kind: TermKind.Operator, Text: "+" or "-", Parts: [_, { Number: 1 }] }
            )
            {
                return (
                    $"`{name}{now.Text}{now.Text}` passes the old value, so every call gets the same `{name}`.",
                    $"Pass `{name} {now.Text} 1`."
                );
            }
        }

        var loop = approach
            .Call.Block.Steps.Concat(approach.Before)
            .Select(step => step.Result)
            .FirstOrDefault(value => value.Kind == TermKind.Item);
        if (approach.IsInLoop && same.Find(parameter => loop?.Root.Text == parameter.Name) is { } container)
        {
            return (
                $"{method.ShortName} passes its own parameter `{container.Name}` on, not the variable of the loop over `{loop!.Parts[0]}`.",
                "Pass the loop's variable."
            );
        }

        if (isAllSame && (method.Definition.IsSetter || method.Definition.IsGetter))
        {
            var member =
                method.Definition.Parameters.Count > (method.Definition.IsSetter ? 1 : 0)
                    ? "the indexer"
                    : $"the property `{Terms.NameOf(method.Definition)}`";
            return (
                $"The {(method.Definition.IsSetter ? "setter assigns to" : "getter reads")} {member} itself, with nothing changed, and so calls itself.",
                "Use the field that holds the value."
            );
        }

        var names = string.Join(
            ", ",
            same.Where(parameter => !SourceMethod.IsHidden(parameter)).Select(parameter => $"`{parameter.Name}`")
        );
        return isAllSame
            ? (
                $"{method.ShortName} calls itself with {(names.Length > 0 ? $"{names} unchanged" : "nothing changed")}, so the inner call does just what this one did.",
                approach.IsInLoop
                    ? "Pass the item that the loop is at."
                    : "Pass a smaller problem, or change what the base case tests before the call."
            )
            : (
                $"{method.ShortName} passes {names} on unchanged, and tests nothing else, so the base case never comes nearer.",
                $"Move {names} toward the base case in this call."
            );
    }
}

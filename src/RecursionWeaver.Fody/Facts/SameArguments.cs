using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Proves that a method which calls itself once will do so for ever, since all that it tests is as before.</summary>
internal static class SameArguments
{
    public static Flaw? Of(SourceMethod method, Site site, AnalysedProgram program)
    {
        var (facts, parameters) = (site.Facts, method.Definition.Parameters);
        if (
            method.Shape != MethodShape.Plain
            || site.Approach is not { } approach
            || site.At.OpCode.Code is not (Code.Call or Code.Callvirt)
            || site.At.Previous?.OpCode.Code == Code.Tail
            || Summaries.TargetOf(site.At, program) != method
            || facts.Has(CallTraits.InCatch)
            || HasOtherTypeArguments(site.Callee!)
            || facts.Arguments.Length != parameters.Count
        )
        {
            return null;
        }

        Term Uncast(Term value) =>
            value.Op == Op.As
            && approach.Conditions(ending: null).Any(one => one.Test.IsSame(Term.Of(Op.NotEqual, value, Term.Null)))
                ? value.Parts[0]
                : value;
        var unchanged = parameters
            .Where(p => Uncast(facts.Arguments[p.Index]) is { Kind: TermKind.Parameter } value && value.Text == p.Name)
            .ToList();
        bool IsFixed(Term term) =>
            term is { Kind: TermKind.Number or TermKind.Literal or TermKind.Operator, Origin: null }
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
            && !approach.Before.Any(statement =>
                statement.Callee is { } callee && callee.Name == method.Definition.Name
            );
        if (!facts.Has(CallTraits.AfterNoThrow) || !(isAllSame || areTestsSame))
        {
            return null;
        }

        var same = unchanged.FindAll(p => isAllSame || tested.Exists(term => term.Text == p.Name));
        var (slip, names) = SlipOf(method, approach, same, isAllSame);
        return new(RunawayKinds.NoProgress, slip, facts.Line, names);
    }

    private static bool HasOtherTypeArguments(MethodReference callee) =>
        new[] { callee as IGenericInstance, callee.DeclaringType as IGenericInstance }.Any(instance =>
            instance
                ?.GenericArguments.Where((argument, place) => (argument as GenericParameter)?.Position != place)
                .Any() == true
        );

    private static (Slip, string[]) SlipOf(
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
                && now is { Op: Op.Add or Op.Subtract, Parts: [_, { Number: 1 }] }
            )
            {
                return (Slip.OldValuePassed, [name, now.Text]);
            }
        }

        var loop = approach
            .Call.Block.Statements.Concat(approach.Before)
            .Select(statement => statement.Result)
            .FirstOrDefault(value => value.Kind == TermKind.Item);
        if (approach.IsInLoop && same.Find(parameter => loop?.Root.Text == parameter.Name) is { } container)
        {
            return (Slip.ContainerPassed, [method.ShortName, container.Name, $"{loop!.Parts[0]}"]);
        }

        if (isAllSame && method.Definition is { IsSetter: true } or { IsGetter: true })
        {
            var isIndexer = method.Definition.Parameters.Count > (method.Definition.IsSetter ? 1 : 0);
            return (
                Slip.AccessorUnchanged,
                [method.Definition.IsSetter ? "setter" : "getter", isIndexer ? "" : Terms.NameOf(method.Definition)]
            );
        }

        var names = same.Where(parameter => !SourceMethod.IsHidden(parameter))
            .Select(parameter => $"`{parameter.Name}`");
        return (isAllSame ? Slip.AllUnchanged : Slip.TestedUnchanged, [method.ShortName, string.Join(", ", names)]);
    }
}

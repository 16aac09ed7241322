using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Finds the slip that most likely made a cycle with no way out.</summary>
internal sealed class Slips(AnalysedProgram program)
{
    public Flaw Of(List<(SourceMethod Method, Site Site)> cycle)
    {
        var (method, site) = cycle[0];
        var (slip, names) = cycle.Count == 1 ? OfOne(method, site) : OfSeveral(cycle);
        var isSame = cycle.TrueForAll(leg =>
            leg.Site.Facts.Arguments.All(value =>
                value.Kind is TermKind.Parameter or TermKind.Number or TermKind.Literal
            )
        );
        return new(isSame ? RunawayKinds.NoProgress : RunawayKinds.MissedBaseCase, slip, site.Facts.Line, names);
    }

    private static string Title(SourceMethod method) =>
        method.Definition switch
        {
            { IsConstructor: true } => $"the constructor of {TypeText.Of(method.WrittenIn)}",
            { IsSetter: true } => $"the setter of {Terms.NameOf(method.Definition)}",
            { IsGetter: true } => $"the getter of {Terms.NameOf(method.Definition)}",
            { IsSpecialName: true, Name: var name } when Terms.SymbolOf(name) is { } symbol => $"the operator {symbol}",
            _ => $"{method.ShortName}({string.Join(", ", method.WrittenParameters.Select(TypeOf))})",
        };

    private static string TypeOf(ParameterDefinition parameter) =>
        parameter is { ParameterType: ByReferenceType lent } && (parameter.IsOut || parameter.IsIn)
            ? $"{(parameter.IsOut ? "out" : "in")} {TypeText.Of(lent.ElementType)}"
            : TypeText.Of(parameter.ParameterType);

    private static string Capital(string text) => char.ToUpperInvariant(text[0]) + text.Substring(1);

    private static string BaseCall(SourceMethod method) =>
        $"base.{method.ShortName}({string.Join(", ", method.Definition.Parameters.Select(p => p.Name))})";

    private static string Bare(string name) => (name.Length > 2 && name[1] == '_' ? name.Substring(2) : name).Trim('_');

    private (Slip, string[]) OfSeveral(List<(SourceMethod Method, Site Site)> cycle)
    {
        var first = cycle[0].Method;
        var steps = cycle.Select(
            (leg, index) =>
                $"{Title(cycle[(index + 1) % cycle.Count].Method)}{(leg.Site.Facts.Line > 0 ? $" (line {leg.Site.Facts.Line})" : "")}"
        );
        var slip =
            cycle.TrueForAll(leg => leg.Site.At.OpCode.Code == Code.Newobj) ? Slip.RoundOfConstructors
            : cycle.Count(leg => leg.Method.Definition.IsSetter) > 1 ? Slip.RoundOfSetters
            : OverridesBody(first) && cycle[0].Site.Facts.Receiver == Term.This ? Slip.RoundThroughBase
            : Slip.Round;
        return (
            slip,
            [first.Definition.IsSpecialName ? Capital(Title(first)) : Title(first), BaseCall(first), .. steps]
        );
    }

    /// <summary>Whether it has a version that <c>base.</c> can call. An abstract one cannot be called.</summary>
    private bool OverridesBody(SourceMethod method) =>
        method.Definition is { IsVirtual: true, IsNewSlot: false } own
        && program
            .Types.Of(method.WrittenIn)
            .Ancestors.Where(type => type.Definition is { IsInterface: false })
            .SelectMany(type => type.Definition!.Methods)
            .FirstOrDefault(other =>
                other.Name == own.Name
                && other.Parameters.Count == own.Parameters.Count
                && other.DeclaringType != own.DeclaringType
            )
            is { IsAbstract: false };

    private (Slip, string[]) OfOne(SourceMethod method, Site site)
    {
        var (definition, name) = (method.Definition, Terms.NameOf(method.Definition));
        var family = program
            .Types.Of(method.WrittenIn)
            .Ancestors.Select(type => type.Definition)
            .OfType<TypeDefinition>()
            .ToList();
        var isOwn = site.Facts.Receiver is null || site.Facts.Receiver == Term.This;
        if (isOwn && definition is { IsGetter: true, Parameters.Count: 0 } or { IsSetter: true, Parameters.Count: 1 })
        {
            var field = family
                .SelectMany(type => type.Fields)
                .Where(one => !one.IsPrivate || one.DeclaringType == definition.DeclaringType)
                .FirstOrDefault(one => Bare(one.Name).Equals(name, StringComparison.OrdinalIgnoreCase));
            return (
                field is not null ? Slip.PropertyForField
                : OverridesBody(method) ? Slip.PropertyForBase
                : Slip.PropertyItself,
                [definition.IsGetter ? "getter" : "setter", name, field?.Name ?? ""]
            );
        }

        if (definition.Name.StartsWith("op_", StringComparison.Ordinal))
        {
            var nullTest = site.Facts.Arguments.Contains(Term.Null)
                ? site.Facts.Arguments.FirstOrDefault(value => value != Term.Null)
                : null;
            var use = site.Approach!.Call.Result is { Kind: TermKind.Operator } spelled ? $"{spelled}" : "";
            return (nullTest is null ? Slip.OperatorItself : Slip.OperatorTestsNull, [use, $"{nullTest}"]);
        }

        if (definition.IsConstructor)
        {
            return (Slip.ConstructorItself, [TypeText.Of(method.WrittenIn)]);
        }

        var others = family
            .SelectMany(type => type.Methods)
            .Where(other => other.Name == definition.Name && other != definition)
            .ToList();

        var overloads = others
            .Where(other =>
                IsOverload(other)
                || other.GenericParameters.Count != definition.GenericParameters.Count
                || other.DeclaringType == definition.DeclaringType
            )
            .ToList();
        bool IsOverload(MethodDefinition other) =>
            other.Parameters.Count != definition.Parameters.Count
            || other
                .Parameters.Zip(
                    definition.Parameters,
                    (a, b) => !a.ParameterType.ContainsGenericParameter && a.ParameterType.Name != b.ParameterType.Name
                )
                .Any(differs => differs);
        var isPassedOn = site.Facts.Arguments.All(value => value.Kind == TermKind.Parameter);
        if (
            isOwn
            && isPassedOn
            && definition.HasThis
            && others.Exists(other =>
                other.DeclaringType != definition.DeclaringType && other.HasBody && !IsOverload(other)
            )
        )
        {
            return (
                Slip.OverrideItself,
                [definition is { IsVirtual: true, IsNewSlot: false } ? "override" : "method", name, BaseCall(method)]
            );
        }

        if (overloads.Count > 0 && isOwn)
        {
            var isHidden = overloads.TrueForAll(other => other.DeclaringType != definition.DeclaringType);
            return (Slip.OverloadItself, [Title(method), "", isHidden ? "base." : ""]);
        }

        return (
            !isOwn || !isPassedOn ? Slip.NoBaseCase
            : site.Facts.Has(CallTraits.AfterNoChange) ? Slip.NothingConsumed
            : Slip.SameOnEveryPath,
            [name]
        );
    }
}

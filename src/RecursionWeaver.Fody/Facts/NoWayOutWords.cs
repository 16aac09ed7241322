using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Words a cycle with no way out, with the slip that most likely made it.</summary>
internal sealed class NoWayOutWords(AnalysedProgram program)
{
    public Flaw Describe(List<(SourceMethod Method, Site Site)> cycle)
    {
        var (method, site) = cycle[0];
        var (message, advice) = cycle.Count == 1 ? OfOne(method, site) : OfSeveral(cycle);
        var isSame = cycle.TrueForAll(leg =>
            leg.Site.Facts.Arguments.All(value =>
                value.Kind is TermKind.Parameter or TermKind.Number or TermKind.Literal
            )
        );
        return new(isSame ? "no-progress" : "missed-base-case", site.Facts.Line, message, advice);
    }

    private static string Title(SourceMethod method) =>
        method.Definition switch
        {
            { IsConstructor: true } => $"the constructor of {TypeText.Of(method.WrittenIn)}",
            { IsSetter: true } => $"the setter of {Terms.NameOf(method.Definition)}",
            { IsGetter: true } => $"the getter of {Terms.NameOf(method.Definition)}",
            { IsSpecialName: true, Name: var name } when Terms.SymbolOf(name) is { } symbol => $"the operator {symbol}",
            _ => method.ShortName + method.Signature,
        };

    private static string Capital(string text) => char.ToUpperInvariant(text[0]) + text.Substring(1);

    private static string BaseCall(SourceMethod method) =>
        $"`base.{method.ShortName}({string.Join(", ", method.Definition.Parameters.Select(p => p.Name))})`";

    private static string Bare(string name) => (name.Length > 2 && name[1] == '_' ? name.Substring(2) : name).Trim('_');

    private static (string, string) OfSeveral(List<(SourceMethod Method, Site Site)> cycle)
    {
        var first = cycle[0].Method;
        var steps = cycle.Select(
            (leg, index) =>
                $"{Title(cycle[(index + 1) % cycle.Count].Method)}{(leg.Site.Facts.Line > 0 ? $" (line {leg.Site.Facts.Line})" : "")}"
        );
        var round =
            $"{(first.Definition.IsSpecialName ? Capital(Title(first)) : Title(first))} calls {string.Join(", which calls ", steps)}, on every path.";
        return cycle switch
        {
            _ when cycle.TrueForAll(leg => leg.Site.At.OpCode.Code == Code.Newobj) => (
                $"Each constructor makes the other's type. {round}",
                "Make one of the objects first and pass it to the other, or create it when it is first used."
            ),
            _ when cycle.Count(leg => leg.Method.Definition.IsSetter) > 1 => (
                $"Each setter sets the other. {round}",
                "Write the other property's field directly, or return early when the value has not changed."
            ),
            _ when first.Definition is { IsVirtual: true, IsNewSlot: false }
                    && cycle[0].Site.Facts.Receiver == Term.This => (
                $"{round} The base class's call comes back to this override.",
                $"To run the base class's own version, call {BaseCall(first)}."
            ),
            _ => (round, "Give one of these methods a case in which it does not call the next."),
        };
    }

    private (string, string) OfOne(SourceMethod method, Site site)
    {
        var (definition, name) = (method.Definition, Terms.NameOf(method.Definition));
        var family = program
            .Types.Of(method.WrittenIn)
            .Ancestors.Select(type => type.Definition)
            .OfType<TypeDefinition>()
            .ToList();
        var isOwn = site.Facts.Receiver is null || site.Facts.Receiver == Term.This;
        if ((definition.IsGetter || definition.IsSetter) && isOwn)
        {
            var field = family
                .SelectMany(type => type.Fields)
                .FirstOrDefault(one => Bare(one.Name).Equals(name, StringComparison.OrdinalIgnoreCase));
            return (
                $"{Capital(Title(method))} {(definition.IsGetter ? "reads" : "sets")} `{name}` itself, so it calls itself on every path.",
                field is not null ? $"Did you mean the field `{field.Name}`?"
                : definition is { IsVirtual: true, IsNewSlot: false } ? $"Did you mean `base.{name}`?"
                : "Keep the value in a field of its own, or make this an auto-property."
            );
        }

        if (definition.Name.StartsWith("op_", StringComparison.Ordinal))
        {
            var nullTest = site.Facts.Arguments.Contains(Term.Null)
                ? site.Facts.Arguments.FirstOrDefault(value => value != Term.Null)
                : null;
            var use = site.Approach!.Call.Result is { Kind: TermKind.Operator } spelled
                ? $"`{spelled}`"
                : "This conversion";
            return (
                $"{use} calls this very operator, on every path.",
                nullTest is null
                    ? "Work on the operands' fields, not on the operands themselves."
                    : $"Test for null with `{nullTest} is null`, which calls no operator."
            );
        }

        if (definition.IsConstructor)
        {
            return (
                $"{Capital(Title(method))} makes another {TypeText.Of(method.WrittenIn)}, on every path.",
                "Create the inner object only when it is needed, or make its field static."
            );
        }

        var others = family
            .SelectMany(type => type.Methods)
            .Where(other => other.Name == definition.Name && other != definition)
            .ToList();
        var overload = others.Find(other =>
            !other
                .Parameters.Select(p => p.ParameterType.Name)
                .SequenceEqual(definition.Parameters.Select(p => p.ParameterType.Name))
        );
        var isPassedOn = site.Facts.Arguments.All(value => value.Kind == TermKind.Parameter);
        if (
            isOwn
            && isPassedOn
            && definition.HasThis
            && others.Exists(other =>
                other.DeclaringType != definition.DeclaringType && other.HasBody && other != overload
            )
        )
        {
            return (
                $"This {(definition.IsVirtual ? "override" : "method")} calls itself on every path, not the base class's {name}.",
                $"Call {BaseCall(method)}."
            );
        }

        if (overload is not null && isOwn)
        {
            var signature =
                $"{TypeText.Of(overload.DeclaringType)}.{name}({string.Join(", ", overload.Parameters.Select(p => TypeText.Of(p.ParameterType)))})";
            return (
                $"This call binds to the same overload, {Title(method)}, on every path.",
                $"To reach {signature}, {(overload.DeclaringType == definition.DeclaringType ? "give the arguments exactly its types" : "put `base.` before the call")}."
            );
        }

        return isOwn && isPassedOn
            ? (
                $"{name} calls itself on every path, with the same arguments{(site.Facts.Has(CallTraits.AfterNoChange) ? ", before it has consumed or changed anything" : "")}.",
                "Test for the base case, and take a step toward it, before the call. In a grammar, turn left recursion into a loop."
            )
            : (
                $"{name} calls itself on every path: no base case comes before the call.",
                "Add a base case that returns before this call."
            );
    }
}

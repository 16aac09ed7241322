using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Finds the methods that invariants name, and binds their parameters by name.</summary>
internal sealed class CheckBinder(AnalysedProgram program, WeaveLog log)
{
    private readonly HashSet<MethodDefinition> predicates = [];

    public bool IsPredicate(SourceMethod method) => predicates.Contains(method.Definition);

    /// <summary>Whether a wide pattern has given a predicate itself as its own invariant.</summary>
    public static bool NamesItself(Choice choice) =>
        choice.Settings is { Mode: Mode.Trace, HasChecks: true } && IsAnyCalled(choice.Method, Named(choice.Settings));

    public List<CheckPlan> Bind(SourceMethod method, Settings settings)
    {
        var checks = new List<CheckPlan>();
        foreach (var (kind, name) in Named(settings))
        {
            var problems = new List<string>();
            if (Bind(method, kind, name, problems) is { } check)
            {
                checks.Add(check);
            }
            else
            {
                log.Error($"{kind}=\"{name}\" on {method}: {problems[0]}.", method);
            }
        }

        return checks;
    }

    private static (CheckKind Kind, string Name)[] Named(Settings settings)
    {
        static (CheckKind, string)[] If(CheckKind kind, string? name) => name is null ? [] : [(kind, name)];

        return
        [
            .. If(CheckKind.Requires, settings.Requires),
            .. If(CheckKind.Decreases, settings.Decreases),
            .. If(CheckKind.BreakWhen, settings.BreakWhen),
            .. If(CheckKind.Ensures, settings.Ensures),
        ];
    }

    private static bool IsAnyCalled(SourceMethod method, (CheckKind Kind, string Name)[] checks) =>
        checks.Any(check => IsCalled(method, check.Name));

    private static bool IsCalled(SourceMethod method, string name) =>
        method.Name == name || method.Name.EndsWith($".{name}", StringComparison.Ordinal);

    private static IEnumerable<TypeDefinition> Scopes(TypeDefinition innermost)
    {
        for (var type = innermost; type is not null; type = type.DeclaringType)
        {
            yield return type;
        }
    }

    /// <summary>The predicate as the woven method would call it. Type parameters carry over by position.</summary>
    private static MethodReference Reference(MethodDefinition predicate, MethodDefinition caller)
    {
        MethodReference reference = predicate;
        var owner = predicate.DeclaringType;
        if (owner.HasGenericParameters)
        {
            var instance = owner.Instantiate(
                caller.DeclaringType.GenericParameters.Take(owner.GenericParameters.Count)
            );
            reference = Rewriting.References.On(predicate, instance);
        }

        return predicate.HasGenericParameters
            ? reference.Instantiate(
                caller.HasGenericParameters ? caller.GenericParameters : caller.DeclaringType.GenericParameters
            )
            : reference;
    }

    private static string? WhyNotCallable(MethodDefinition predicate, SourceMethod method)
    {
        var caller = method.Definition;
        var isInScope = Scopes(caller.DeclaringType).Contains(predicate.DeclaringType);
        var typeParameters = (
            caller.HasGenericParameters ? caller.GenericParameters : caller.DeclaringType.GenericParameters
        ).Count;
        if (
            predicate.HasThis
            && (!caller.HasThis || caller.IsConstructor || predicate.DeclaringType != caller.DeclaringType)
        )
        {
            return "it must be static, since the woven method has no receiver of its type";
        }

        if (!isInScope && (predicate.IsPrivate || predicate.IsFamily || predicate.IsFamilyAndAssembly))
        {
            return "it is not accessible from the woven method; make it internal";
        }

        return
            (predicate.DeclaringType.HasGenericParameters && !isInScope)
            || (predicate.HasGenericParameters && predicate.GenericParameters.Count != typeParameters)
            ? "its type parameters must be those of the woven method"
            : null;
    }

    private CheckPlan? Bind(SourceMethod method, CheckKind kind, string name, List<string> problems)
    {
        if (kind == CheckKind.Ensures && method.Shape is MethodShape.Iterator or MethodShape.AsyncIterator)
        {
            problems.Add("an iterator has no single result to check");
            return null;
        }

        if (
            kind == CheckKind.Decreases
            && method.Definition.Parameters.FirstOrDefault(p => p.Name == name) is { } measure
        )
        {
            var type = measure.ParameterType.Referent();
            problems.Add($"a {TypeText.Of(type)} is neither a number nor has a length; name a method that measures it");
            return IsMeasurable(type)
                ? new CheckPlan(kind, name, null, [new CheckArgument(measure.Index, type)])
                : null;
        }

        var neighbours = program.Methods.Where(other => other.Module == method.Module).ToList();
        var scopes = Scopes(method.Definition.DeclaringType).ToList();
        var candidates = neighbours
            .Where(other => IsCalled(other, name))
            .OrderBy(other => (uint)scopes.IndexOf(other.Definition.DeclaringType));
        foreach (var candidate in candidates)
        {
            var reference = Reference(candidate.Definition, method.Definition);
            var arguments = new List<CheckArgument>();
            if (
                (
                    WhyNotCallable(candidate.Definition, method)
                    ?? WhyNotBound(method, kind, candidate.Definition, reference, arguments)
                ) is
                { } problem
            )
            {
                problems.Add($"{candidate} does not fit: {problem}");
                continue;
            }

            predicates.Add(candidate.Definition);
            return new CheckPlan(kind, name, reference, arguments);
        }

        var known = neighbours
            .Where(other => other.WrittenIn == method.WrittenIn)
            .Select(other => other.ShortName)
            .Concat(
                kind == CheckKind.Decreases ? method.Definition.Parameters.Select(parameter => parameter.Name) : []
            );
        problems.Add(
            $"there is no {(kind == CheckKind.Decreases ? "parameter or " : "")}method of that name. "
                + $"The nearest are: {string.Join(", ", Suggestions.Nearest(name, known))}"
        );
        return null;
    }

    private string? WhyNotBound(
        SourceMethod method,
        CheckKind kind,
        MethodDefinition predicate,
        MethodReference reference,
        List<CheckArgument> arguments
    )
    {
        var returned = predicate.ReturnType.Bare();
        if (kind == CheckKind.Decreases ? !IsMeasurable(returned) : returned.MetadataType != MetadataType.Boolean)
        {
            return $"it must return {(kind == CheckKind.Decreases ? "a number" : "bool")}";
        }

        var available = Available(method, kind);
        if (predicate.HasThis)
        {
            arguments.Add(new CheckArgument(CheckArgument.Receiver, predicate.DeclaringType));
        }

        foreach (var parameter in predicate.Parameters)
        {
            if (!available.TryGetValue(parameter.Name, out var given))
            {
                return $"its parameter '{parameter.Name}' is none of {string.Join(", ", available.Keys)}";
            }

            var wanted = parameter.ParameterType.SeenThrough(reference).Bare();
            if (!Converts(given.Wanted, wanted))
            {
                return $"its parameter '{parameter.Name}' is {TypeText.Of(wanted)}, and must be "
                    + $"{TypeText.Of(given.Wanted)}";
            }

            arguments.Add(given with { Wanted = wanted });
        }

        return null;
    }

    private static Dictionary<string, CheckArgument> Available(SourceMethod method, CheckKind kind)
    {
        var available = new Dictionary<string, CheckArgument>();
        foreach (
            var parameter in method.Definition.Parameters.Where(p =>
                p.Name.Length > 0 && (kind == CheckKind.Ensures || !p.IsOut)
            )
        )
        {
            available[parameter.Name] = new CheckArgument(parameter.Index, parameter.ParameterType.Referent());
        }

        if (kind == CheckKind.Ensures && method.ResultType is { } result && !available.ContainsKey("result"))
        {
            available["result"] = new CheckArgument(CheckArgument.Result, result.Referent());
        }

        if (!available.ContainsKey("depth"))
        {
            available["depth"] = new CheckArgument(CheckArgument.Depth, method.Module.TypeSystem.Int32);
        }

        return available;
    }

    private bool Converts(TypeReference given, TypeReference wanted)
    {
        string Arguments(TypeReference type) =>
            type switch
            {
                GenericInstanceType generic => string.Join(",", generic.GenericArguments),
                ArrayType { IsVector: true } array => array.ElementType.FullName,
                _ => "",
            };

        if (
            given.FullName == wanted.FullName
            || (given.MetadataType, wanted.MetadataType) is (MetadataType.Int32, MetadataType.Int64)
        )
        {
            return true;
        }

        var isAncestor =
            given is ArrayType
                ? wanted.Name
                    is "IEnumerable`1"
                        or "IReadOnlyCollection`1"
                        or "IReadOnlyList`1"
                        or "ICollection`1"
                        or "IList`1"
                : !wanted.IsGenericParameter && program.Types.Of(given).IsA(program.Types.Of(wanted));
        return program.Types.CanBeOnHeap(given)
            && !wanted.IsValueType
            && !wanted.IsByReference
            && (
                wanted.MetadataType == MetadataType.Object
                || (isAncestor && (!wanted.IsGenericInstance || Arguments(given) == Arguments(wanted)))
            );
    }

    private bool IsMeasurable(TypeReference type) =>
        type is ArrayType or { IsPrimitive: true, MetadataType: not MetadataType.Boolean }
        || type.Name is "Decimal" or "Span`1" or "ReadOnlySpan`1"
        || Array.Exists(program.Types.Of(type).Ancestors, ancestor => ancestor.Reference.Name == "IEnumerable");
}

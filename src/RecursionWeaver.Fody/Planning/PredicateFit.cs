using Mono.Cecil;
using Mono.Collections.Generic;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Whether one woven method can call a candidate as its invariant, binding parameters by name.</summary>
internal sealed class PredicateFit(
    SourceMethod method,
    PredicateKind kind,
    MethodDefinition predicate,
    TypeKnowledge types
)
{
    private static readonly string[] ArrayInterfaces =
    [
        "IEnumerable`1",
        "IReadOnlyCollection`1",
        "IReadOnlyList`1",
        "ICollection`1",
        "IList`1",
    ];

    private readonly MethodDefinition caller = method.Definition;

    /// <summary>The predicate as the woven method would call it. Type parameters carry over by position.</summary>
    public MethodReference Reference => field ??= Instantiate();

    /// <summary>What to pass, once <see cref="Bind"/> has found no problem.</summary>
    public List<PredicateArgument> Arguments { get; } = [];

    private Collection<GenericParameter> TypeParameters =>
        caller.HasGenericParameters ? caller.GenericParameters : caller.DeclaringType.GenericParameters;

    public static bool IsMeasurable(TypeReference type, TypeKnowledge types) =>
        type is ArrayType or { IsPrimitive: true, MetadataType: not MetadataType.Boolean }
        || type.Name is "Decimal" or "Span`1" or "ReadOnlySpan`1"
        || Array.Exists(types.Of(type).Ancestors, ancestor => ancestor.Reference.Name == "IEnumerable");

    /// <returns>Why it does not fit, or null if it does.</returns>
    public string? Bind() => WhyNotCallable() ?? WhyWrongResult() ?? BindParameters();

    private static string TypeArguments(TypeReference type) =>
        type switch
        {
            GenericInstanceType generic => string.Join(",", generic.GenericArguments),
            ArrayType { IsVector: true } array => array.ElementType.FullName,
            _ => "",
        };

    private MethodReference Instantiate()
    {
        var owner = predicate.DeclaringType;
        var outer = caller.DeclaringType.GenericParameters.Take(owner.GenericParameters.Count);
        var reference = owner.HasGenericParameters ? References.On(predicate, owner.Instantiate(outer)) : predicate;
        return predicate.HasGenericParameters ? reference.Instantiate(TypeParameters) : reference;
    }

    private string? WhyNotCallable()
    {
        var hasReceiver = caller.HasThis && !caller.IsConstructor && predicate.DeclaringType == caller.DeclaringType;
        if (predicate.HasThis && !hasReceiver)
        {
            return "it must be static, since the woven method has no receiver of its type";
        }

        var isInScope = caller.DeclaringType.SelfAndEnclosing().Contains(predicate.DeclaringType);
        if (!isInScope && (predicate.IsPrivate || predicate.IsFamily || predicate.IsFamilyAndAssembly))
        {
            return "it is not accessible from the woven method; make it internal";
        }

        var hasOtherTypeParameters =
            (predicate.DeclaringType.HasGenericParameters && !isInScope)
            || (predicate.HasGenericParameters && predicate.GenericParameters.Count != TypeParameters.Count);
        return hasOtherTypeParameters ? "its type parameters must be those of the woven method" : null;
    }

    private string? WhyWrongResult()
    {
        var returned = predicate.ReturnType.Bare();
        if (kind == PredicateKind.Decreases)
        {
            return IsMeasurable(returned, types) ? null : "it must return a number";
        }

        return returned.MetadataType == MetadataType.Boolean ? null : "it must return bool";
    }

    private string? BindParameters()
    {
        if (predicate.HasThis)
        {
            Arguments.Add(new PredicateArgument(PredicateArgument.Receiver, predicate.DeclaringType));
        }

        var available = Available();
        foreach (var parameter in predicate.Parameters)
        {
            if (!available.TryGetValue(parameter.Name, out var given))
            {
                return $"its parameter '{parameter.Name}' is none of {string.Join(", ", available.Keys)}";
            }

            var wanted = parameter.ParameterType.SeenThrough(Reference).Bare();
            if (!Converts(given.Wanted, wanted))
            {
                return $"its parameter '{parameter.Name}' is {TypeText.Of(wanted)}, and must be "
                    + TypeText.Of(given.Wanted);
            }

            Arguments.Add(given with { Wanted = wanted });
        }

        return null;
    }

    private Dictionary<string, PredicateArgument> Available()
    {
        var available = new Dictionary<string, PredicateArgument>();
        var atExit = kind == PredicateKind.Ensures;
        foreach (var parameter in caller.Parameters.Where(given => given.Name.Length > 0 && (atExit || !given.IsOut)))
        {
            available[parameter.Name] = new PredicateArgument(parameter.Index, parameter.ParameterType.Referent());
        }

        if (atExit && method.ResultType is { } result && !available.ContainsKey("result"))
        {
            available["result"] = new PredicateArgument(PredicateArgument.Result, result.Referent());
        }

        if (!available.ContainsKey("depth"))
        {
            available["depth"] = new PredicateArgument(PredicateArgument.Depth, method.Module.TypeSystem.Int32);
        }

        return available;
    }

    private bool Converts(TypeReference given, TypeReference wanted) =>
        given.FullName == wanted.FullName
        || (given.MetadataType, wanted.MetadataType) is (MetadataType.Int32, MetadataType.Int64)
        || (types.CanBeOnHeap(given) && !wanted.IsValueType && !wanted.IsByReference && IsAncestor(wanted, given));

    private bool IsAncestor(TypeReference ancestor, TypeReference type)
    {
        var fitsByName = type.IsArray
            ? ArrayInterfaces.Contains(ancestor.Name)
            : !ancestor.IsGenericParameter && types.Of(type).IsA(types.Of(ancestor));
        return ancestor.MetadataType == MetadataType.Object
            || (fitsByName && (!ancestor.IsGenericInstance || TypeArguments(type) == TypeArguments(ancestor)));
    }
}

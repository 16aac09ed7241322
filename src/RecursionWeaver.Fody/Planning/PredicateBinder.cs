using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Finds the methods and parameters that invariants name, or says why none fits.</summary>
internal sealed class PredicateBinder(AnalysedProgram program, WeaveLog log)
{
    private readonly HashSet<MethodDefinition> predicates = [];

    /// <summary>Whether a wide pattern has given a predicate itself as its own invariant.</summary>
    public static bool NamesItself(Choice choice) =>
        choice.Settings is { Mode: Mode.Trace, HasPredicates: true }
        && Named(choice.Settings).Any(predicate => IsCalled(choice.Method, predicate.Name));

    public bool IsPredicate(SourceMethod method) => predicates.Contains(method.Definition);

    public List<PredicatePlan> Bind(SourceMethod method, Settings settings) =>
        [.. Named(settings).Select(predicate => Bind(method, predicate.Kind, predicate.Name)).OfType<PredicatePlan>()];

    private static (PredicateKind Kind, string Name)[] Named(Settings settings)
    {
        static (PredicateKind, string)[] If(PredicateKind kind, string? name) => name is null ? [] : [(kind, name)];

        return
        [
            .. If(PredicateKind.Requires, settings.Requires),
            .. If(PredicateKind.Decreases, settings.Decreases),
            .. If(PredicateKind.BreakWhen, settings.BreakWhen),
            .. If(PredicateKind.Ensures, settings.Ensures),
        ];
    }

    private static bool IsCalled(SourceMethod method, string name) =>
        method.Name == name || method.Name.EndsWith($".{name}", StringComparison.Ordinal);

    private PredicatePlan? Bind(SourceMethod method, PredicateKind kind, string name)
    {
        PredicatePlan? Reject(string problem)
        {
            log.Error($"{kind}=\"{name}\" on {method}: {problem}.", method);
            return null;
        }

        if (kind == PredicateKind.Ensures && method.Shape is MethodShape.Iterator or MethodShape.AsyncIterator)
        {
            return Reject("an iterator has no single result to check");
        }

        var measure = method.Definition.Parameters.FirstOrDefault(parameter => parameter.Name == name);
        if (kind == PredicateKind.Decreases && measure is not null)
        {
            var type = measure.ParameterType.Referent();
            return PredicateFit.IsMeasurable(type, program.Types)
                ? new PredicatePlan(kind, name, null, [new PredicateArgument(measure.Index, type)])
                : Reject($"a {TypeText.Of(type)} is neither a number nor has a length; name a method that measures it");
        }

        string? firstProblem = null;
        foreach (var candidate in NearestFirst(method, name))
        {
            var fit = new PredicateFit(method, kind, candidate.Definition, program.Types);
            if (fit.Bind() is not { } problem)
            {
                predicates.Add(candidate.Definition);
                return new PredicatePlan(kind, name, fit.Reference, fit.Arguments);
            }

            firstProblem ??= $"{candidate} does not fit: {problem}";
        }

        return Reject(firstProblem ?? NoSuchName(method, kind, name));
    }

    private IEnumerable<SourceMethod> NearestFirst(SourceMethod method, string name)
    {
        var scopes = method.Definition.DeclaringType.SelfAndEnclosing().ToList();
        return program
            .Methods.Where(other => other.Module == method.Module && IsCalled(other, name))
            .OrderBy(other =>
                scopes.IndexOf(other.Definition.DeclaringType) is >= 0 and var steps ? steps : int.MaxValue
            );
    }

    private string NoSuchName(SourceMethod method, PredicateKind kind, string name)
    {
        var takesParameter = kind == PredicateKind.Decreases;
        var known = program
            .Methods.Where(other => other.WrittenIn == method.WrittenIn)
            .Select(other => other.ShortName)
            .Concat(takesParameter ? method.Definition.Parameters.Select(parameter => parameter.Name) : []);
        return $"there is no {(takesParameter ? "parameter or " : "")}method of that name. "
            + $"The nearest are: {string.Join(", ", Suggestions.Nearest(name, known))}";
    }
}

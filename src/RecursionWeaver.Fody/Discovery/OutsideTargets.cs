using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Closes the cycles that run through code which is not analysed. References between assemblies have no cycles, so
/// such a cycle always comes back in by a callback: an override, an interface or a delegate. A junction stands for
/// the other libraries and projects, and one for each part of the core library that keeps callbacks.
/// </summary>
internal sealed class OutsideTargets
{
    private const string Libraries = "";
    private const string Queries = "System.Linq";

    private readonly AnalysedProgram program;
    private readonly CallGraph graph;
    private readonly DelegateTargets delegates;
    private readonly Dictionary<string, int> junctions = [];

    public OutsideTargets(AnalysedProgram program, CallGraph graph, DelegateTargets delegates)
    {
        (this.program, this.graph, this.delegates) = (program, graph, delegates);
        foreach (var type in program.AllTypes)
        {
            var foreign = program.Types.Of(type).Ancestors.Where(one => !one.IsAnalysed && !one.IsObject).ToList();
            foreach (var method in type.Methods)
            {
                if (program.SourceOf(method) is { } source && source.Definition == method)
                {
                    AddWaysIn(source, method.IsVirtual ? foreign : []);
                }
            }
        }
    }

    /// <summary>A call of a method that is not analysed.</summary>
    public void AddCall(
        SourceMethod caller,
        MethodReference callee,
        MethodDefinition? definition,
        OperandTracker operands
    )
    {
        if (PartOf(callee.DeclaringType, definition?.Module) is not { } part)
        {
            return;
        }

        graph.Add(caller.Index, Junction(part), Certainty.Outside);

        // A library that is given an object may read or set its properties by reflection.
        var givesItself =
            callee.Name.Contains("erializ")
            || Enumerable
                .Range(0, callee.ParameterCount())
                .Any(depth => operands.Producer(depth)?.OpCode.Code == Code.Ldarg_0);
        if (
            part == Libraries
            && caller.Definition is { HasThis: true } and ({ IsGetter: true } or { IsSetter: true })
            && givesItself
        )
        {
            graph.Add(Junction(part), caller.Index, Certainty.Outside);
        }

        for (var index = 0; index < callee.ParameterCount(); index++)
        {
            var declared = callee.Parameters[index].ParameterType.SeenThrough(callee);
            var producer = operands.Producer(callee.Parameters.Count - 1 - index);
            var pointer = producer is { OpCode.Code: Code.Newobj, Previous.Operand: MethodReference method }
                ? method
                : null;
            if (declared.IsPlain() || !program.Types.Of(declared).IsDelegate || producer?.OpCode.Code == Code.Ldnull)
            {
                continue;
            }

            var target = pointer is null ? null : program.SourceOf(program.Types.Resolve(pointer));

            // A handler of a BindingList also runs when a member that it inherits is called.
            var inherited = program
                .Types.Of(callee.DeclaringType)
                .Ancestors.Where(_ => callee.Name.StartsWith("add_", StringComparison.Ordinal))
                .Select(one => PartOf(one.Reference, one.Definition?.Module));
            foreach (
                var keeper in inherited
                    .Append(part)
                    .Append(callee.Name == "add_CollectionChanged" ? "collections" : null)
                    .OfType<string>()
                    .Distinct()
                    .Where(one => one == part || one != Queries)
            )
            {
                graph.Add(Junction(keeper), target?.Index ?? delegates.Invoked(declared), Certainty.Outside);
            }
        }
    }

    /// <summary>A call through a delegate or a virtual method, which another project may have supplied.</summary>
    public void AddIndirectCall(SourceMethod caller, MethodDefinition? virtualMethod)
    {
        var isReplaceable =
            virtualMethod is null
            || (
                IsVisible(virtualMethod)
                && program.IsLibrary(virtualMethod.Module)
                && !virtualMethod.DeclaringType.IsSealed
            );
        if (program.HasOtherProjects && isReplaceable)
        {
            graph.Add(caller.Index, Junction(Libraries), Certainty.Outside);
        }
    }

    /// <summary>A delegate may reach another project in ways that are not followed: in a collection, or as a result.</summary>
    public void AddDelegate(SourceMethod creator, int target)
    {
        if (program.HasOtherProjects && program.IsLibrary(creator.Module))
        {
            graph.Add(Junction(Libraries), target, Certainty.Outside);
        }
    }

    private static bool IsVisible(MethodDefinition method) =>
        (method.IsPublic || method.IsFamily || method.IsFamilyOrAssembly)
        && method
            .DeclaringType.SelfAndEnclosing()
            .All(type => type.IsPublic || type.IsNestedPublic || type.IsNestedFamily);

    /// <returns>The junction's name for a type that is not analysed, or null if it never calls back later.</returns>
    private static string? PartOf(TypeReference type, ModuleDefinition? home)
    {
        if (home is null ? !type.IsArray : !ForeignCode.IsCore(home))
        {
            return Libraries;
        }

        return type.Name switch
        {
            "Enumerable" or "IEnumerable" or "IEnumerable`1" or "IEnumerator" => Queries,
            "AppDomain" or "Assembly" or "Type" or "Activator" => Libraries,
            "IObserver`1" or "IObservable`1" or "IProgress`1" or "ICommand" or "IServiceProvider" => Libraries,
            "INotifyPropertyChanged" or "INotifyPropertyChanging" or "INotifyCollectionChanged" => Libraries,
            "Collection`1" or "ObservableCollection`1" or "ICollection`1" or "IList`1" or "IList" => "collections",
            "Console" or "TextWriter" or "Stream" or "StreamWriter" => "output",
            "CancellationToken" or "CancellationTokenSource" => "cancellation",
            "SynchronizationContext" or "TaskScheduler" => "scheduling",
            _ => null,
        };
    }

    private void AddWaysIn(SourceMethod method, List<KnownType> foreignAncestors)
    {
        var definition = method.Definition;
        if (program.HasOtherProjects && program.IsLibrary(method.Module) && IsVisible(definition))
        {
            graph.Add(Junction(Libraries), method.Index, Certainty.Outside);
        }

        var name = definition.HasOverrides ? definition.Overrides[0].Name : definition.Name;
        foreach (var ancestor in foreignAncestors)
        {
            var declares = ancestor.Definition?.Methods.Any(slot => slot.IsVirtual && slot.Name == name) ?? true;
            if (
                declares
                && PartOf(ancestor.Reference, ancestor.Definition?.Module)
                    is { } part
                        and not (Queries or "collections")
            )
            {
                graph.Add(Junction(part), method.Index, Certainty.Outside);
            }
        }
    }

    private int Junction(string part) =>
        junctions.TryGetValue(part, out var known) ? known : junctions[part] = graph.AddJunction();
}

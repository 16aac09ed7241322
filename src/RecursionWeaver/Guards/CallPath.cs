using System.Reflection;
using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>
/// Names the calls that led to a refusal. Source lines come from the woven assemblies' method tables,
/// since reading symbols for each of a hundred thousand frames takes seconds.
/// </summary>
internal sealed class CallPath
{
    private readonly Dictionary<MethodBase, PathStep?> steps = [];
    private readonly Dictionary<Assembly, ILookup<string, MethodDescription>> tables = [];
    private readonly (PathStep[] Turn, int Times) leftOut = ([], 0);

    private (MethodBase? Method, PathStep? Step) latest;

    public CallPath(StackWalk stack, SteppedCall? innermost, MethodDescription refused)
    {
        if (innermost is not null && refused.Shape != MethodShape.Plain)
        {
            // The callers of an async method or an iterator need not be on the stack.
            Steps.AddRange(innermost.Chain().Select(call => PathStep.Of(call.Method.Description)));
        }
        else
        {
            Steps.AddRange(stack.Frames.Select(Step).OfType<PathStep>());
            leftOut = ([.. stack.LeftOut.Turn.Select(Step).OfType<PathStep>()], stack.LeftOut.Times);

            // The refused call is added below, whether or not it has a frame yet.
            if (Steps.FirstOrDefault()?.Name == refused.Name)
            {
                Steps.RemoveAt(0);
            }
        }

        Steps.Reverse();
        Steps.Add(PathStep.Of(refused));
    }

    /// <summary>Outermost first, ending with the refused call. Of a long cycle, many turns may be left out.</summary>
    public List<PathStep> Steps { get; } = [];

    /// <summary>The calls of a method in the turns that are left out.</summary>
    public int LeftOut(string method) => leftOut.Times * leftOut.Turn.Count(step => step.Name == method);

    private static bool IsPlumbing(string name) =>
        name.StartsWith("RecursionWeaver.Guards.", StringComparison.Ordinal)
        || name.StartsWith("RecursionWeaver.Woven.", StringComparison.Ordinal)
        || name.StartsWith("System.Runtime.", StringComparison.Ordinal)
        || name.StartsWith("System.Threading.", StringComparison.Ordinal);

    /// <summary>Native AOT has no reflection for most frames, but prints them as "Name(parameters) + offset".</summary>
    private static PathStep? FromText(string frame)
    {
        var name = frame.Split('(', ' ')[0];
        return name.Length == 0 || name[0] == '<' || IsPlumbing(name) ? null : new PathStep(name);
    }

    private static ILookup<string, MethodDescription> ReadTables(Assembly assembly) =>
        (assembly.IsDynamic ? [] : assembly.GetManifestResourceNames())
            .Where(name => name.StartsWith(MethodTable.ResourcePrefix, StringComparison.Ordinal))
            .Select(name => new MethodTable(assembly.GetManifestResourceStream(name)!))
            .SelectMany(table => Enumerable.Range(0, table.Count).Select(table.Description))
            .ToLookup(method => method.Name);

    private PathStep? Step(WalkedFrame frame)
    {
        if (frame.Method is not { } method)
        {
            return FromText(frame.Text);
        }

        if (!ReferenceEquals(method, latest.Method))
        {
            latest = (method, steps.TryGetValue(method, out var step) ? step : steps[method] = Describe(method));
        }

        return latest.Step;
    }

    private PathStep? Describe(MethodBase method)
    {
        if (method.Name.StartsWith("<RecursionWeaver>", StringComparison.Ordinal))
        {
            return null;
        }

        if (method.DeclaringType is not { } owner)
        {
            return new PathStep($"{method.Name} (generated)");
        }

        if (owner.Assembly == typeof(CallPath).Assembly || IsExtraFrame(method, owner))
        {
            return null;
        }

        var types = new List<string>();
        for (var type = owner; type is not null; type = type.DeclaringType)
        {
            types.Insert(0, type.Name);
        }

        var name = new SourceNames.Owner(owner.Namespace, types).NameOf(method.Name).Full;
        if (IsPlumbing(name))
        {
            return null;
        }

        if (!tables.TryGetValue(owner.Assembly, out var table))
        {
            tables[owner.Assembly] = table = ReadTables(owner.Assembly);
        }

        var overloads = table[name].ToList();
        var known = overloads.Count > 1 ? overloads.Find(HasParametersOf(method)) : null;
        known ??= overloads.FirstOrDefault();
        return new PathStep(name, known);
    }

    /// <summary>
    /// An async method or iterator has several frames a call. Its MoveNext or Dispose stands for them.
    /// </summary>
    private static bool IsExtraFrame(MethodBase method, Type owner) =>
        SourceNames.StateMachineOwner(owner.Name) is null
            ? method.IsDefined(typeof(StateMachineAttribute), inherit: false)
            : method.Name != "MoveNext" && !method.Name.EndsWith("Dispose", StringComparison.Ordinal);

    private static Predicate<MethodDescription> HasParametersOf(MethodBase method) =>
        overload =>
            overload
                .Parameters.Select(parameter => parameter.Name)
                .SequenceEqual(method.GetParameters().Select(parameter => parameter.Name));
}

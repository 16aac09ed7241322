using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>Names frames as their source does. Files and lines come from the woven assemblies' method tables.</summary>
internal sealed class FrameNames
{
    private readonly Dictionary<WalkedFrame, StackEntry?> entries = [];
    private readonly Dictionary<Assembly, ILookup<string, Row>> tables = [];

    private (WalkedFrame Frame, StackEntry? Entry) latest;

    /// <returns>Null for a frame that the user did not write, and need not see.</returns>
    public StackEntry? Of(WalkedFrame frame)
    {
        if (
            frame.Method is null
            || !ReferenceEquals(frame.Method, latest.Frame.Method)
            || frame.Offset != latest.Frame.Offset
        )
        {
            latest = (frame, entries.TryGetValue(frame, out var entry) ? entry : entries[frame] = Describe(frame));
        }

        return latest.Entry;
    }

    private static bool IsPlumbing(string name) =>
        name.StartsWith("RecursionWeaver.Guards.", StringComparison.Ordinal)
        || name.StartsWith("RecursionWeaver.Stacks.", StringComparison.Ordinal)
        || name.StartsWith("RecursionWeaver.Woven.", StringComparison.Ordinal)
        || name.StartsWith("System.Runtime.", StringComparison.Ordinal)
        || name.StartsWith("System.Threading.", StringComparison.Ordinal);

    /// <summary>Native AOT has no reflection for most frames, but prints them as "Name(parameters) + offset".</summary>
    private static StackEntry? FromText(string frame)
    {
        var name = frame.Split('(', ' ')[0];
        return name.Length == 0 || name[0] == '<' || IsPlumbing(name) ? null : new StackEntry(name);
    }

    private static ILookup<string, Row> ReadTables(Assembly assembly) =>
        (
            from name in MethodTable.ResourcesOf(assembly)
            let table = new MethodTable(assembly.GetManifestResourceStream(name)!)
            from index in Enumerable.Range(0, table.Count)
            select new Row(table.Description(index), table, index)
        ).ToLookup(row => row.Method.Name);

    /// <summary>
    /// An async method or iterator has several frames a call. Its MoveNext or Dispose stands for them.
    /// </summary>
    private static bool IsExtraFrame(MethodBase method, Type owner) =>
        SourceNames.StateMachineOwner(owner.Name) is null
            ? StartsStateMachine(method)
            : method.Name != "MoveNext" && !method.Name.EndsWith("Dispose", StringComparison.Ordinal);

    private static bool StartsStateMachine(MethodBase method)
    {
        try
        {
            return method.IsDefined(typeof(StateMachineAttribute), inherit: false);
        }
        catch (Exception exception) when (exception is IOException or TypeLoadException)
        {
            // A program runs well without the assembly of an attribute, and annotations are often not shipped.
            return false;
        }
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "A body that has changed gives no line.")]
    private static StackEntry Placed(string name, List<Row> rows, MethodBase method, int offset)
    {
        var parameters = method.GetParameters();
        var identity = CallLines.Identify(method);
        var size = method.GetMethodBody()?.GetILAsByteArray()?.Length;
        var alike = rows.FindAll(row => row.Lines is null || row.Lines.Identity == identity);
        if (alike.FindAll(row => row.Lines?.CodeSize == size && size > 0) is [var exact])
        {
            return new(name, exact.Method, exact.Lines!.LineAt(offset));
        }

        var named = alike.Find(row =>
            row.Method.Parameters.Select(one => one.Name).SequenceEqual(parameters.Select(one => one.Name))
        );
        return alike is [var only] && (only.Lines is not null || !SourceNames.IsLambda(name))
            ? StackEntry.AtOnlyCall(only.Method)
            : new(name, (named ?? alike.FirstOrDefault())?.Method);
    }

    private StackEntry? Describe(WalkedFrame frame)
    {
        if (frame.Method is not { } method)
        {
            return FromText(frame.Text);
        }

        if (method.Name.StartsWith("<RecursionWeaver>", StringComparison.Ordinal))
        {
            return null;
        }

        if (method.DeclaringType is not { } owner)
        {
            return new StackEntry($"{method.Name} (generated)");
        }

        if (owner.Assembly == typeof(FrameNames).Assembly || IsExtraFrame(method, owner))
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

        return table.Contains(name) ? Placed(name, [.. table[name]], method, frame.Offset) : new StackEntry(name);
    }

    private sealed class Row(MethodDescription method, MethodTable table, int index)
    {
        public MethodDescription Method => method;

        public CallLines? Lines => field ??= table.Lines(index);
    }
}

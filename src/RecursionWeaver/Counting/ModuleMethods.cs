using System.Runtime.CompilerServices;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Counting;

/// <summary>The methods of one woven assembly, which names each by its index in its method table.</summary>
internal readonly struct ModuleMethods
{
    private static int slotsTaken;

    /// <summary>Where this module's methods start in each thread's tables of counters.</summary>
    public readonly int FirstSlot;

    private readonly MethodTable table;
    private readonly WovenMethod?[] methods;

    /// <summary>The inverted ids of the methods whose calls may take the fast path, and 0 for the others.</summary>
    private readonly int[] quick;

    /// <summary>Weak, since a method's description outlives a plug-in that is unloaded.</summary>
    private readonly WeakReference assembly;

    public ModuleMethods(Stream methodTable, System.Reflection.Assembly owner)
    {
        assembly = new(owner);
        table = new MethodTable(methodTable);
        (methods, quick) = (new WovenMethod[table.Count], new int[table.Count]);
        FirstSlot = Interlocked.Add(ref slotsTaken, table.Count) - table.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WovenMethod? Existing(int index) => methods[index];

    /// <returns>A negative number for a method whose calls take the slow path.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IdIfQuick(int index) => ~quick[index];

    /// <summary>Of two threads that race here, one defines a method that is never used. That spares a lock.</summary>
    public WovenMethod Create(int index)
    {
        var description = table.Description(index);
        var created = new WovenMethod(description, table.Options(index), FirstSlot + index, quick, index, assembly)
        {
            Lines = description.Has(MethodTraits.Recorded) ? table.Lines(index) : null,
        };
        created.List();
        var method = Interlocked.CompareExchange(ref methods[index], created, null) ?? created;
        method.IsQuick = !method.IsAdaptive;
        return method;
    }
}

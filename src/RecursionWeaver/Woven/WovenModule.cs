using System.ComponentModel;
using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The methods of one woven assembly, which names each by its index.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class WovenModule
{
    private static int slotsTaken;

    /// <summary>Where this module's methods start in each thread's table of counters.</summary>
    internal readonly int FirstSlot;

    private readonly MethodTable table;
    private readonly Site?[] sites;

    internal WovenModule(Stream methodTable)
    {
        table = new MethodTable(methodTable);
        sites = new Site[table.Count];
        FirstSlot = Interlocked.Add(ref slotsTaken, table.Count) - table.Count;
    }

    internal Site this[int index] => sites[index] ?? Create(index);

    /// <summary>Reads the method table from a resource of the assembly that declares the given type.</summary>
    public static WovenModule Load<TAnchor>(string resource) =>
        new(
            typeof(TAnchor).Assembly.GetManifestResourceStream(resource)
                ?? throw new InvalidOperationException($"The resource {resource} was removed from a woven assembly.")
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Site? Existing(int index) => sites[index];

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Site Create(int index)
    {
        lock (sites)
        {
            if (sites[index] is null)
            {
                Volatile.Write(ref sites[index], new Site(table.Description(index), table.Options(index)));
            }

            return sites[index]!;
        }
    }
}

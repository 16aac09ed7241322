using System.Runtime.CompilerServices;
using RecursionWeaver.Hosting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Storage;
using RecursionWeaver.Values;

namespace RecursionWeaver.Counting;

/// <summary>A woven method that has been called in this process.</summary>
internal sealed class WovenMethod(
    MethodDescription description,
    MethodOptions options,
    int slot,
    int[] quickIds,
    int index,
    WeakReference assembly
)
{
    private static readonly Gate Listing = new();
    private static WovenMethod[] byId = [];

    /// <summary>Stands for the method in the trace. Methods that are called first get the shortest.</summary>
    public readonly int Id = ProcessDefinitions.Add(description);

    public readonly bool IsTimed = description.Has(MethodTraits.Timed);

    public readonly bool IsAdaptive = description.Has(MethodTraits.Adaptive);

    public readonly bool IsDormant = description.Has(MethodTraits.Dormant);

    public readonly bool IsRecorded = description.Has(MethodTraits.Recorded);

    public readonly MethodShape Shape = description.Shape;

    public readonly CaptureRules Capture = new(description, options);

    /// <summary>What its exactly timed calls have taken, since it was last judged. Threads may race over it.</summary>
    public (long Records, long Ticks) Trial;

    /// <summary>For how many exceptions the line has been looked up. Threads may race over it.</summary>
    public int LinesSought;

    public CallLines? Lines { get; init; }

    /// <summary>Whether its calls may take the fast path. An adaptive method must first prove quick.</summary>
    public bool IsQuick
    {
        get;
        set => quickIds[index] = (field = value) ? ~Id : 0;
    }

    public MethodDescription Description => description;

    public MethodOptions Options => options;

    /// <summary>Its place in each thread's tables of counters.</summary>
    public int Slot => slot;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WovenMethod WithId(int id) => byId[id];

    /// <summary>Only for a call inside another of this method. See <see cref="StaticFields.Of"/>.</summary>
    public IEnumerable<Root> Statics() =>
        StaticFields.Of(description.Facts, assembly.Target as System.Reflection.Assembly, Capture.Redaction);

    /// <summary>Lets <see cref="WithId"/> find it. This must come before its first call.</summary>
    public void List()
    {
        using var pass = Waiting.Briefly(Listing);
        var all = byId;
        Array.Resize(ref all, Id < all.Length ? all.Length : 2 * (Id + 8));
        all[Id] = this;
        Volatile.Write(ref byId, all);
    }
}

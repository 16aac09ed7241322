using System.Runtime.CompilerServices;

namespace RecursionWeaver.Recording;

/// <summary>Gives one thread ids for async calls and enumerations. It takes them in blocks, so that threads seldom meet.</summary>
internal struct StepIds
{
    private const long Block = 64;

    private static long taken;

    private long last;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Next() => last = (last % Block == 0 ? Interlocked.Add(ref taken, Block) - Block : last) + 1;
}

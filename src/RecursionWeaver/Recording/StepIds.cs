using System.Runtime.CompilerServices;

namespace RecursionWeaver.Recording;

/// <summary>
/// Gives one thread ids for async calls and enumerations. It takes them in blocks, so that threads seldom meet. Those
/// of one block differ only in their first byte.
/// </summary>
internal struct StepIds()
{
    private const long Block = 64;

    private static long blocksTaken;

    private long last = Block - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StepId Next() => new(last = ((last + 1) & (Block - 1)) == 0 ? FirstOfNextBlock().Packed : last + 1);

    private static StepId FirstOfNextBlock() =>
        StepId.Of(((Interlocked.Increment(ref blocksTaken) % (StepId.Largest / Block)) + 1) * Block);
}

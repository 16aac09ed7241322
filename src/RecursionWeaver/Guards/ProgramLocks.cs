using System.Diagnostics.CodeAnalysis;

namespace RecursionWeaver.Guards;

/// <summary>The kinds of lock that belong to the thread which took them.</summary>
internal static class ProgramLocks
{
    /// <summary>A mutex does not tell who holds it.</summary>
    public static bool IsMutex(object gate) =>
        gate is Mutex || (gate is WaitHandle[] handles && Array.Exists(handles, handle => handle is Mutex));

    /// <summary>Whether no other thread holds it, as far as that is quick to learn.</summary>
    public static bool IsSurelyFree(object gate)
    {
        var isFree = !HasOwnLocking(gate) && Monitor.TryEnter(gate);
        if (isFree)
        {
            Monitor.Exit(gate);
        }

        return isFree;
    }

    [UnconditionalSuppressMessage(
        "Trimming",
        "IL2075",
        Justification = "Without the property, the lock counts as held."
    )]
    public static bool IsHeldHere(object gate) =>
        Monitor.IsEntered(gate)
        || gate switch
        {
            ReaderWriterLockSlim slim => slim.IsReadLockHeld || slim.IsWriteLockHeld || slim.IsUpgradeableReadLockHeld,
            ReaderWriterLock old => old.IsReaderLockHeld || old.IsWriterLockHeld,
            _ => HasOwnLocking(gate)
                && gate.GetType().GetProperty("IsHeldByCurrentThread")?.GetValue(gate) is not false,
        };

    private static bool HasOwnLocking(object gate) =>
        gate is ReaderWriterLockSlim or ReaderWriterLock || gate.GetType().FullName == "System.Threading.Lock";
}

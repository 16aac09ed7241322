using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Guards;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The active calls of one method on one thread, with the stack check built in.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public sealed class DepthCounter : ICounter
{
    private ActiveCalls calls;

    private DepthCounter(WovenMethod method) => calls = new ActiveCalls(method);

    ref ActiveCalls ICounter.Calls => ref calls;

    /// <summary>Counts a call, or throws <see cref="RecursionLimitException"/> and counts nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DepthCounter Enter(WovenModule module, int method) =>
        ThreadCounters.At(module.Methods.FirstSlot + method) is DepthCounter counter && counter.calls.TryEnter()
            ? counter
            : EnterSlowly(module, method);

    /// <summary>Ends the call, however it ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exit() => calls.Count--;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static DepthCounter EnterSlowly(WovenModule module, int index)
    {
        var method = module[index];
        var counter =
            ThreadCounters.At(method.Slot) as DepthCounter ?? ThreadCounters.Add(method.Slot, new DepthCounter(method));
        Admission.Count(ref counter.calls);
        return counter;
    }
}

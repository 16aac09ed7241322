using RecursionWeaver.Counting;
using RecursionWeaver.Recording;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>The slow path into a call. It admits the call, or throws <see cref="RecursionLimitException"/>.</summary>
internal static class Admission
{
    public static WovenMethod Define(in ModuleMethods methods, int index)
    {
        // A new method is written to the trace, which raises events whose handlers may be woven.
        using var muting = Muting.Begin();
        return methods.Create(index);
    }

    public static void Count(ref ActiveCalls calls)
    {
        Charge(calls.Budget, calls.Count);
        CheckStack(calls.Budget.Method, calls.Count);
        calls.SafeAbove = calls.Budget.IsWatching ? StackBounds.Ceiling : ThreadStack.Current.SafeAbove;
        calls.Count++;
    }

    public static ThreadRecorder Record(WovenMethod method, bool checksStack)
    {
        if (checksStack)
        {
            CheckStack(method, depth: null);
        }

        var recorders = ThreadRecorders.Current;
        var recorder =
            method.IsDormant && !recorders.EnterDormant(method.Slot) ? recorders.Silent : recorders.ForNextCall();
        recorder.Enter(method);
        return recorder;
    }

    public static void Charge(Budget budget, int depth)
    {
        if (budget.Charge(depth) is { } kind)
        {
            var breach = Refusal.Of(new(kind, budget.Method) { Depth = depth });
            if (kind != LimitKind.Depth)
            {
                budget.Spend(breach);
            }

            throw breach.Exception;
        }
    }

    private static void CheckStack(WovenMethod method, int? depth)
    {
        if (StackCheck.IsExhausted())
        {
            throw Refusal.Of(new(LimitKind.Stack, method) { Depth = depth }).Exception;
        }
    }
}

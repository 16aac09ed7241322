using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Hosting;
using RecursionWeaver.Stacks;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <summary>One call that goes on with a fresh stack, as if the stack were larger.</summary>
internal sealed unsafe class Continuation
{
    /// <summary>A refusal walks one stack to describe itself, which bounds how large it may be.</summary>
    private const int LargestStack = 16 << 20;
    private const int SmallestStack = 512 << 10;

    [ThreadStatic]
    private static Continuation? current;

    /// <summary>Every woven lock asks for <see cref="Current"/>, and in most programs no call ever moves.</summary>
    private static bool hasAnyBegun;

    private readonly Continuation? outer = current;
    private readonly WovenMethod method;
    private readonly FreshStack stack;

    private Continuation(WovenMethod method, FreshStack stack, long usedBefore) =>
        (this.method, this.stack, UsedBefore) = (method, stack, usedBefore);

    public static bool HasAnyBegun => hasAnyBegun;

    /// <summary>The call that this thread is a fresh stack for, if it is one.</summary>
    public static Continuation? Current
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => hasAnyBegun ? current : null;
    }

    /// <summary>The bytes of stack that the recursion has taken on the threads that wait for this one.</summary>
    public long UsedBefore { get; }

    public static void Run(WovenMethod method, IntPtr function, IntPtr slots)
    {
        var error = LastError.Keep();
        var used = (current?.UsedBefore ?? 0) + ThreadStack.Current.Used;
        var size = (int)Math.Min(LargestStack, method.Options.MaxStackBytes - used) & -SmallestStack;
        var stack = size >= SmallestStack ? FreshStack.Borrow(size) : null;
        hasAnyBegun = true;
        var obstacle =
            size < SmallestStack ? $"It has taken all of MaxStack={SafeText.Size(method.Options.MaxStackBytes)}."
            : stack is null ? "No thread could be started for a fresh stack."
            : (ThreadBonds.Find(stack.Calls) ?? new Continuation(method, stack, used).Call(function, slots, error))
                is { } bond
                ? Because(bond)
            : null;
        if (obstacle is not null)
        {
            stack?.Dismiss();
            throw Refusal
                .Of(new(LimitKind.Stack, method) { Obstacle = obstacle, IsOutOfStacks = size < SmallestStack })
                .Exception;
        }
    }

    public void BeforeLock(object? gate)
    {
        using var error = LastError.Keep();
        if (gate is not null && ProgramLocks.IsMutex(gate))
        {
            BeforeThreadUse("a Mutex");
        }
        else if (gate is not null && !ProgramLocks.IsSurelyFree(gate) && IsHeldBehind(gate))
        {
            BeforeThreadUse("a lock that the first thread holds");
        }
    }

    public void BeforeThreadUse(string what) =>
        throw Refusal.Of(new(LimitKind.Stack, method) { Obstacle = Because($"it uses {what}") }).Exception;

    private static string Because(string bond) =>
        $"It cannot go on with a fresh stack, which is another thread, since {bond}.";

    private bool IsHeldBehind(object gate) =>
        stack.AskBorrower(() => ProgramLocks.IsHeldHere(gate) || outer?.IsHeldBehind(gate) == true);

    /// <returns>What ties the call to this thread, where that shows only on the other one.</returns>
    private string? Call(IntPtr function, IntPtr slots, LastError error)
    {
        var (transaction, state) = (ThreadBonds.Transaction, ThreadBelongings.Take());
        (ExceptionDispatchInfo? failure, string? bond) = (null, null);
        stack.Run(() =>
            state = state.Around(() =>
            {
                if (transaction is not null && transaction != ThreadBonds.Transaction)
                {
                    bond = "its transaction does not flow to other threads. See TransactionScopeAsyncFlowOption";
                    return;
                }

                // Here there is room for the listeners, so no further thread is needed for them.
                Metrics.CountContinuation(method.Description.Name);
                current = this;
                try
                {
                    error.Dispose();
                    ((delegate*<IntPtr, void>)function)(slots);
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }

                (current, error) = (null, LastError.Keep());
            })
        );
        state.PutBack();
        error.Dispose();

        // A refusal has a folded stack of its own, and copying the real one at each boundary takes long.
        if (failure?.SourceException is RecursionLimitException refusal)
        {
            throw refusal;
        }

        failure?.Throw();
        return bond;
    }
}

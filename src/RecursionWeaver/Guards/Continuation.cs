using System.Diagnostics.CodeAnalysis;
using System.Reflection;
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

    private readonly Continuation? outer = current;
    private readonly WovenMethod method;
    private readonly FreshStack stack;

    private Continuation(WovenMethod method, FreshStack stack, long usedBefore) =>
        (this.method, this.stack, UsedBefore) = (method, stack, usedBefore);

    /// <summary>The call that this thread is a fresh stack for, if it is one.</summary>
    public static Continuation? Current => current;

    /// <summary>The bytes of stack that the recursion has taken on the threads that wait for this one.</summary>
    public long UsedBefore { get; }

    public static void Run(WovenMethod method, IntPtr function, IntPtr slots)
    {
        var used = (current?.UsedBefore ?? 0) + ThreadStack.Current.Used;
        var size = (int)Math.Min(LargestStack, method.Options.MaxStackBytes - used) & -SmallestStack;
        var stack = size >= SmallestStack ? FreshStack.Borrow(size) : null;
        var obstacle =
            size < SmallestStack ? $"It has taken all of MaxStack={SafeText.Size(method.Options.MaxStackBytes)}."
            : stack is null ? "No thread could be started for a fresh stack."
            : Affinity(isNew: stack.IsNew) is { } bond
                ? $"It cannot go on with a fresh stack, which is another thread, since {bond}."
            : null;
        if (obstacle is null)
        {
            new Continuation(method, stack!, used).Call(function, slots);
            return;
        }

        stack?.Dismiss();
        throw Refusal.Of(new(LimitKind.Stack, method) { Obstacle = obstacle }).Exception;
    }

    public void BeforeLock(object? gate)
    {
        if (gate is null)
        {
            return;
        }

        if (!HasOwnLocking(gate) && Monitor.TryEnter(gate))
        {
            Monitor.Exit(gate);
        }
        else if (IsHeldBehind(gate))
        {
            BeforeThreadUse("a lock that the first thread holds");
        }
    }

    public void BeforeThreadUse(string what) =>
        throw Refusal
            .Of(
                new(LimitKind.Stack, method)
                {
                    Obstacle = $"It cannot go on with a fresh stack, which is another thread, since it uses {what}.",
                }
            )
            .Exception;

    private static bool HasOwnLocking(object gate) =>
        gate is ReaderWriterLockSlim || gate.GetType().FullName == "System.Threading.Lock";

    [UnconditionalSuppressMessage(
        "Trimming",
        "IL2075",
        Justification = "Without the property, the lock counts as held."
    )]
    private static bool IsHeldHere(object gate) =>
        Monitor.IsEntered(gate)
        || gate switch
        {
            ReaderWriterLockSlim slim => slim.IsReadLockHeld || slim.IsWriteLockHeld || slim.IsUpgradeableReadLockHeld,
            _ => HasOwnLocking(gate)
                && gate.GetType().GetProperty("IsHeldByCurrentThread")?.GetValue(gate) is not false,
        };

    /// <summary>What ties the work to this thread, though no woven instruction shows it.</summary>
    /// <param name="isNew">Whether to walk the stack too, which is too slow to do for every call.</param>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "A frame with no method is passed over.")]
    private static string? Affinity(bool isNew)
    {
        if (
            SynchronizationContext.Current is not null
            && Thread.CurrentThread.GetApartmentState() == ApartmentState.STA
        )
        {
            return "this thread runs a user interface";
        }

        if (Monitor.IsEntered(Console.Out) || Monitor.IsEntered(Console.Error))
        {
            return "this thread holds the console's lock";
        }

        var callers = isNew ? StackWalk.Here().Frames.Select(frame => frame.Method) : [];
        return callers.Any(caller => caller is ConstructorInfo { IsStatic: true })
            ? "this thread is running a static constructor"
            : null;
    }

    private bool IsHeldBehind(object gate) =>
        stack.AskBorrower(() => IsHeldHere(gate) || outer?.IsHeldBehind(gate) == true);

    private void Call(IntPtr function, IntPtr slots)
    {
        var state = ThreadBelongings.Take();
        ExceptionDispatchInfo? failure = null;
        if (stack.IsNew && UsedBefore >= LargestStack)
        {
            CollectionPause.TryBegin();
        }

        stack.Run(() =>
            state = state.Around(() =>
            {
                // Here there is room for the listeners, so no further thread is needed for them.
                Metrics.CountContinuation(method.Description.Name);
                current = this;
                try
                {
                    ((delegate*<IntPtr, void>)function)(slots);
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }

                current = null;
            })
        );
        state.PutBack();
        if (UsedBefore >= LargestStack && outer is not { UsedBefore: >= LargestStack })
        {
            CollectionPause.End();
        }

        // A refusal has a folded stack of its own, and copying the real one at each boundary takes long.
        if (failure?.SourceException is RecursionLimitException refusal)
        {
            throw refusal;
        }

        failure?.Throw();
    }
}

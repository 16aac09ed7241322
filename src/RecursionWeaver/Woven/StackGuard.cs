using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The check that takes the place of a stack overflow.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static class StackGuard
{
    /// <summary>Whether the calling method must be refused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsExhausted() => StackCheck.IsExhausted();

    /// <summary>The same, for a method that wants some more bytes left than others do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsExhausted(int margin) => StackCheck.IsExhausted(margin);

    /// <summary>Whether the calling method must take the slow path: ask <see cref="IsWatching"/>, then <see cref="IsExhausted()"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsNearEnd() => StackCheck.IsNearEnd();

    /// <summary>Whether the calling method should give its arguments to <see cref="Watch"/>.</summary>
    public static bool IsWatching() => Guards.Watch.IsWanted;

    /// <summary>Notes the arguments of a call, so that a refusal can say what repeats.</summary>
    public static void Watch(WovenModule module, int method, string layout, object?[] values) =>
        Guards.Watch.Note(module[method], layout, values);

    /// <summary>The value behind a reference, which may be a null one.</summary>
    public static unsafe object? ValueAt<T>(ref T value)
    {
#pragma warning disable CS8500 // Only the address is used.
        fixed (T* address = &value)
#pragma warning restore CS8500
        {
            return address == null ? null : value;
        }
    }

    /// <summary>The exception for the calling method to throw.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static RecursionLimitException Refuse(WovenModule module, int method) => Refuse(module, method, null);

    /// <summary>The same, for a getter that generated code may be calling. Its object tells why.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static RecursionLimitException Refuse(WovenModule module, int method, object? data) =>
        (RecursionLimitException)Refusal.Of(new(LimitKind.Stack, module[method]) { Data = data }).Exception;

    /// <summary>Whether the calling method must go on with a fresh stack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsLow() => StackCheck.IsLow();

    /// <summary>Calls a function with a fresh stack, or throws <see cref="RecursionLimitException"/>.</summary>
    public static void Continue(WovenModule module, int method, nint entry, nint slots) =>
        Continuation.Run(module[method], entry, slots);

    /// <summary>Throws on a fresh stack if a thread that waits for it holds the lock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void BeforeLock(object? gate) => Continuation.Current?.BeforeLock(gate);

    /// <summary>Throws on a fresh stack, where something that belongs to a thread would be another's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void BeforeThreadUse(string what) => Continuation.Current?.BeforeThreadUse(what);

    /// <summary>Notes that a synchronized method has taken its lock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void InSynchronized()
    {
        if (Continuation.HasAnyBegun)
        {
            ThreadBonds.NoteSynchronized();
        }
    }

    /// <summary>Counts a call that is about to wait for work on another thread, unless it has been counted.</summary>
    public static object HandOff(object? counted, WovenModule module, int method) =>
        counted ?? Handoff.Begin(module[method]);

    /// <summary>Ends what <see cref="HandOff"/> began.</summary>
    public static void TakeBack(object? counted) => ((Handoff?)counted)?.End();
}

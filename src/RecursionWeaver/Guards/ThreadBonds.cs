using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using RecursionWeaver.Hosting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>What ties work to the thread that it is on, so that it cannot go on with a fresh stack.</summary>
internal static class ThreadBonds
{
    private const int FirstWalks = 3;

    /// <summary>Their contexts belong to no thread.</summary>
    private static readonly string[] FreeContexts = ["Xunit.", "NUnit.", "Microsoft.AspNetCore.Components."];

    private static readonly LoadedAssembly Transactions = new(
        typeof(object).Assembly.GetName().Name == "mscorlib" ? "System.Transactions" : "System.Transactions.Local"
    );

    [ThreadStatic]
    private static long compiledAtLastWalk;

    [ThreadStatic]
    private static bool hasEnteredSynchronized;

    /// <summary>The ambient transaction of this thread, if it has one.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "A scope needs that property too.")]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The same.")]
    public static object? Transaction
    {
        get
        {
            try
            {
                return Transactions
                    .Value?.GetType("System.Transactions.Transaction")
                    ?.GetProperty("Current")
                    ?.GetValue(null);
            }
            catch (TargetInvocationException completed)
            {
                // The scope is open, and has been completed.
                return completed;
            }
        }
    }

#if NET
    private static long Compiled => System.Runtime.JitInfo.GetCompiledMethodCount(currentThread: true);
#else
    private static long Compiled => 0;
#endif

    public static void NoteSynchronized() => hasEnteredSynchronized = true;

    /// <param name="earlierCalls">How many calls have run on the fresh stack that is at hand.</param>
    /// <returns>The bond in words, if there is one.</returns>
    public static string? Find(long earlierCalls) =>
        !IsFree(SynchronizationContext.Current) ? "it runs in a synchronization context that may need this thread"
        : !IsFree(TaskScheduler.Current) ? "it runs on a task scheduler that may need this thread"
        : Task.CurrentId is not null && !ThreadBelongings.CarriesTask ? "it runs in a task"
        : Monitor.IsEntered(Console.Out) || Monitor.IsEntered(Console.Error) ? "this thread holds the console's lock"
        : MayHaveNewCallers(earlierCalls) ? OfCallers()
        : null;

    /// <summary>Where the code of a context is woven, each use of its thread has a test of its own.</summary>
    private static bool IsFree(SynchronizationContext? context) =>
        context?.GetType() is not { } type
        || (
            Thread.CurrentThread.GetApartmentState() != ApartmentState.STA
            && (
                type == typeof(SynchronizationContext)
                || Array.Exists(FreeContexts, space => type.FullName!.StartsWith(space, StringComparison.Ordinal))
                || MethodTable.ResourcesOf(type.Assembly).Any()
            )
        );

    /// <summary>Any other may run a task that is waited for only on a thread of its own, which is then blocked.</summary>
    private static bool IsFree(TaskScheduler scheduler) =>
        scheduler == TaskScheduler.Default
        || scheduler.GetType().FullName == "System.Threading.Tasks.SynchronizationContextTaskScheduler";

    /// <summary>
    /// To walk the stack takes thousands of times as long as to move a call, so a loop that crosses the boundary cannot
    /// do so each time. A static constructor runs once, and so has just been compiled, unless it was precompiled.
    /// </summary>
    private static bool MayHaveNewCallers(long earlierCalls) =>
        earlierCalls < FirstWalks || hasEnteredSynchronized || Compiled != compiledAtLastWalk;

    private static string? OfCallers()
    {
        var (bond, previous) = ((string?)null, (MethodBase?)null);
        foreach (var (method, _, text) in StackWalk.Here().Frames)
        {
            bond ??= method is null || method != previous ? OfCaller(method, text) : null;
            previous = method;
        }

        (compiledAtLastWalk, hasEnteredSynchronized) = (Compiled, false);
        return bond;
    }

    private static string? OfCaller(MethodBase? method, string text) =>
        method is ConstructorInfo { IsStatic: true } || text.Contains("..cctor(")
            ? "this thread is running a static constructor"
        : method?.DeclaringType is not null
        && (method.MethodImplementationFlags & MethodImplAttributes.Synchronized) != 0
            ? "this thread is running a synchronized method"
        : null;
}

using RecursionWeaver.Counting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <summary>
/// A call that waits for work which it gave to another thread. A recursion of such calls never fills one stack, and
/// uses up the process's threads instead. So all the stacks that it holds count against <c>MaxStack</c>.
/// </summary>
internal sealed class Handoff
{
    private const long LeastForThread = 256 << 10;

    /// <summary>The pool adds threads slowly, so a recursion that blocks them has to be stopped after fewer.</summary>
    private const long LeastForPoolThread = 2 << 20;

    private static readonly AsyncLocal<Handoff?> Flow = new();

    private readonly int thread = Environment.CurrentManagedThreadId;
    private readonly WovenMethod method;
    private readonly int depth;
    private readonly int threads;
    private readonly long onOtherThreads;
    private readonly long onThisThread;
    private Handoff? caller;
    private volatile bool hasEnded;

    private Handoff(WovenMethod method)
    {
        this.method = method;
        caller = Flow.Value is { hasEnded: false } waiting ? waiting : null;
        var hasMoved = caller is not null && caller.thread != thread;
        depth = caller?.method == method ? caller.depth + 1 : 0;
        threads = (caller?.threads ?? 1) + (hasMoved ? 1 : 0);
        onOtherThreads = (caller?.onOtherThreads ?? 0) + (hasMoved ? caller!.onThisThread : 0);
        onThisThread = Math.Max(
            ThreadStack.Current.Used,
            Thread.CurrentThread.IsThreadPoolThread ? LeastForPoolThread : LeastForThread
        );
    }

    public static Handoff Begin(WovenMethod method)
    {
        var (call, options) = (new Handoff(method), method.Options);
        if (options.MaxDepth != MethodOptions.Unlimited && call.depth > options.MaxDepth)
        {
            throw Refusal.Of(new(LimitKind.Depth, method) { Depth = call.depth }).Exception;
        }

        if (call.onOtherThreads > options.MaxStackBytes)
        {
            var obstacle =
                $"It is waiting on {SafeText.Counted(call.threads, "thread")}, whose stacks together pass "
                + $"MaxStack={SafeText.Size(options.MaxStackBytes)}.";
            throw Refusal
                .Of(
                    new(LimitKind.Stack, method)
                    {
                        Depth = Math.Max(call.depth, call.threads - 1),
                        Obstacle = obstacle,
                        IsOutOfStacks = true,
                    }
                )
                .Exception;
        }

        return Flow.Value = call;
    }

    public void End()
    {
        (hasEnded, Flow.Value) = (true, caller);
        caller = null;
    }
}

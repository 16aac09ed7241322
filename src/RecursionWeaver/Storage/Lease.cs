namespace RecursionWeaver.Storage;

/// <summary>
/// The buffers that a trace has lent to one thread. The thread holds the lease from the start of an outermost call to
/// its end. Between such calls the lease can be ended, which unmaps the buffers: Windows neither deletes nor replaces
/// a file while a view of it is mapped.
/// </summary>
internal sealed class Lease
{
    private const int Idle = 0;
    private const int Held = 1;
    private const int Ended = 2;

    /// <summary>Weak, since a thread that has ended still holds its last execution context.</summary>
    private readonly WeakReference<Thread> owner = new(Thread.CurrentThread);
    private volatile ThreadBuffer[] buffers = [];
    private int state = Held;

    public ThreadBuffer[] Buffers => buffers;

    public bool IsAbandoned => !(owner.TryGetTarget(out var thread) && thread.IsAlive) && state != Held;

    public void Add(ThreadBuffer buffer) => buffers = [.. buffers, buffer];

    /// <summary>False once the lease has ended, after which its buffers must not be touched.</summary>
    public bool TryHold() => Interlocked.CompareExchange(ref state, Held, Idle) != Ended;

    public void LetGo() => Interlocked.CompareExchange(ref state, Idle, Held);

    /// <summary>Ends the lease of a thread that is gone, and gives its buffers to another.</summary>
    public bool TryHandOver() => Interlocked.CompareExchange(ref state, Ended, Idle) == Idle;

    /// <summary>Does nothing while the lease is held. Its thread then calls this as it lets go.</summary>
    public void TryEnd()
    {
        if (TryHandOver())
        {
            Array.ForEach(buffers, buffer => buffer.Release());
        }
    }
}

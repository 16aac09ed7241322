namespace RecursionWeaver.Hosting;

/// <summary>
/// A lock that cannot hang the program. The runtime calls no user's code under a lock, but the .NET runtime may, as
/// with a <c>FirstChanceException</c> handler. That handler may wait for a lock that a thread here holds, so no
/// thread waits here for long.
/// </summary>
internal sealed class Gate
{
    private const int PatienceMilliseconds = 5000;

    public bool IsHeldByThisThread => Monitor.IsEntered(this);

    /// <summary>The result is empty where the wait ran out.</summary>
    public Pass Enter() =>
        new(
            Monitor.TryEnter(this) || Waiting.For(static gate => Monitor.TryEnter(gate, PatienceMilliseconds), this)
                ? this
                : null
        );

    internal readonly struct Pass(Gate? gate) : IDisposable
    {
        /// <summary>All use of a trace's file is under a gate.</summary>
        private readonly LastError error = LastError.Keep();

        public bool IsHeld => gate is not null;

        public void Dispose()
        {
            if (gate is not null)
            {
                Monitor.Exit(gate);
                error.Dispose();
            }
        }
    }
}

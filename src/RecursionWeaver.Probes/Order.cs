namespace RecursionWeaver.Probes;

/// <summary>One recursion to watch. Its depths count the calls of one method, from 0.</summary>
/// <param name="Number">Its place among the orders.</param>
/// <param name="Method">The method's full name.</param>
/// <param name="Test">The test in which it runs away, or empty.</param>
/// <param name="From">The depth at which recording begins.</param>
/// <param name="To">The depth at which it ends.</param>
/// <param name="Stop">A depth that only the runaway reaches. The recording is saved there.</param>
/// <param name="Refuses">Whether the call at that depth is refused, as one was in the first run.</param>
internal sealed record Order(int Number, string Method, string Test, int From, int To, int Stop, bool Refuses)
{
    /// <summary>One method can run away along several cycles.</summary>
    private const int MostSaved = 4;

    private int saved;

    public bool WantsMore => saved < MostSaved;

    public bool TryCountSaved(out int count) => (count = Interlocked.Increment(ref saved)) <= MostSaved;
}

namespace RecursionWeaver.Cli.Output;

/// <summary>
/// A module that has been written is garbage of the oldest generation, which .NET lets grow to twice what is alive. This
/// collects it whenever the heap passes the size at which the writing began.
/// </summary>
internal sealed class OldGarbage
{
    private const long SmallHeap = 1L << 30;

    private readonly long most = Math.Max(SmallHeap, GC.GetTotalMemory(false) * 9 / 10);

    public void CollectIfMuch()
    {
        if (GC.GetTotalMemory(false) > most)
        {
            GC.Collect();
        }
    }
}

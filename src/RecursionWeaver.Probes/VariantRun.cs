using System.Runtime.CompilerServices;

namespace RecursionWeaver.Probes;

/// <summary>A call in a run of a variant.</summary>
/// <param name="Method">Its short name.</param>
/// <param name="Arguments">As they are shown.</param>
/// <param name="Depth">How many calls were open.</param>
internal sealed record SeenCall(string Method, string Arguments, int Depth)
{
    /// <summary>Null where it gave none.</summary>
    public string? Result { get; set; }

    public override string ToString() => $"{Method}({Arguments})";
}

/// <summary>One run of some tests with one variant. Past its limits, it refuses every call and every turn of a loop.</summary>
internal sealed class VariantRun(int number, long mostSteps, int mostDepth, bool isRecorded)
{
    private const int MostRecorded = 5000;

    private int depth;
    private long steps;

    public int Number => number;

    public long MostSteps => mostSteps;

    public int MostDepth => mostDepth;

    public long Steps => steps;

    public int GreatestDepth { get; private set; }

    public bool WasRefused { get; private set; }

    public List<SeenCall> Calls { get; } = [];

    /// <summary>How often each statement ran.</summary>
    public Dictionary<int, long> Reached { get; } = [];

    public void Reach(int statement)
    {
        lock (Reached)
        {
            Reached[statement] = (Reached.TryGetValue(statement, out var count) ? count : 0) + 1;
        }
    }

    public void Step()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (Interlocked.Increment(ref steps) > mostSteps || depth >= mostDepth)
        {
            WasRefused = true;
            throw new RecursionLimitException("A variant", depth);
        }
    }

    public SeenCall? Enter(string method, string names, object?[] arguments)
    {
        Step();
        var open = Interlocked.Increment(ref depth) - 1;
        GreatestDepth = Math.Max(GreatestDepth, open);
        if (!isRecorded || Calls.Count >= MostRecorded)
        {
            return null;
        }

        var shown = names.Split(',').Zip(arguments, (name, value) => $"{name}: {Variant.Label(value, name)}");
        var call = new SeenCall(method, string.Join(", ", shown), open);
        lock (Calls)
        {
            Calls.Add(call);
        }

        return call;
    }

    public void Leave() => Interlocked.Decrement(ref depth);
}

using System.Collections.Concurrent;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>Reads methods as they are asked for, and remembers the latest.</summary>
internal sealed class Readings(AnalysedProgram program, RecursiveGroups groups)
{
    private const int MostKept = 2000;

    private readonly ConcurrentDictionary<SourceMethod, MethodReading> known = [];
    private int count;

    public AnalysedProgram Program => program;

    public RecursiveGroups Groups => groups;

    public MethodReading Of(SourceMethod method)
    {
        if (known.TryGetValue(method, out var reading))
        {
            return reading;
        }

        if (Interlocked.Increment(ref count) % MostKept == 0)
        {
            known.Clear();
        }

        try
        {
            using var reader = new MethodReader(method, program, groups);
            return known[method] = reader.Read();
        }
        catch (Exception exception) when (FactFinder.IsOfOddCode(exception))
        {
            // Nothing is known of IL that no compiler wrote, so no limit is found in it.
            return known[method] = new();
        }
    }
}

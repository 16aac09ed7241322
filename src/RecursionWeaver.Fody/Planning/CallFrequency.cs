using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// Guesses how often each method runs, in the manner of PageRank: each runs once of its own accord, and shares its
/// runs out among its calls. A wrong guess costs the woven program time, never safety.
/// </summary>
internal static class CallFrequency
{
    private const int Rounds = 4;

    /// <summary>The part of a share that a call passes on, by its <see cref="Certainty"/>.</summary>
    private static readonly float[] Likelihood = [0.95f, 0.95f, 0.1f, 0.01f, 0.01f];

    public static int[] BusiestFirst(List<int> methods, CallGraph graph)
    {
        var runs = Estimate(graph);
        return [.. methods.OrderByDescending(method => runs[method])];
    }

    private static float[] Estimate(CallGraph graph)
    {
        var (before, runs) = (new float[graph.NodeCount], new float[graph.NodeCount]);
        for (var round = 0; round <= Rounds; round++)
        {
            (before, runs) = (runs, before);
            Array.Clear(runs, 0, runs.Length);
            for (var node = 0; node < runs.Length; node++)
            {
                // Junctions come after all methods, and pass on at once what they were just given.
                var isMethod = node < graph.MethodCount;
                var calls = graph.Outgoing[node];
                var share = (isMethod ? before[node] : runs[node]) / calls.Length;
                foreach (var call in calls)
                {
                    runs[call.Node] += share * Likelihood[(int)call.Certainty];
                }

                runs[node] += isMethod ? 1 : 0;
            }
        }

        return runs;
    }
}

using RecursionWeaver.Probes;

namespace RecursionWeaver.TestHost;

/// <summary>What the tool asks for, as one line of JSON.</summary>
/// <param name="Variant">The variant to make active.</param>
/// <param name="Tests">The names of the tests, or null for all that the filter lets through.</param>
/// <param name="MostSteps">How many calls and turns of loops it may take.</param>
/// <param name="MostDepth">How many calls may be open.</param>
/// <param name="IsRecorded">Whether the calls are wanted.</param>
/// <param name="StopsAtFailure">Whether the first test that fails ends the run.</param>
internal sealed record Request(
    int Variant,
    List<string>? Tests,
    long MostSteps,
    int MostDepth,
    bool IsRecorded,
    bool StopsAtFailure
)
{
    public static bool IsAdapter(string path) => path.EndsWith("TestAdapter.dll", StringComparison.OrdinalIgnoreCase);
}

/// <summary>The answer. A test that was skipped is in neither list.</summary>
internal sealed record Reply(
    List<string> Passed,
    List<string> Failed,
    List<SeenCall> Calls,
    Dictionary<int, long> Reached,
    long Steps,
    int Depth,
    bool WasRefused
);

using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Fixing.Testing;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Fixing.Searching;

/// <summary>A recursive method that a failing test ran, or a line that a finding points to.</summary>
/// <param name="Name">The method's short name.</param>
/// <param name="File">Its source file.</param>
/// <param name="Line">A line in it.</param>
internal sealed record Spot(string Name, string File, int Line);

/// <summary>What the first run of the tests has shown.</summary>
/// <param name="Tests">The test projects.</param>
/// <param name="Filter">As for <c>dotnet test</c>, or empty.</param>
/// <param name="Failed">The full names of the test methods that made a recursive call and failed.</param>
/// <param name="Recursive">The recursive methods that those ran.</param>
/// <param name="Places">The places of the findings, the likeliest first.</param>
/// <param name="RunsAway">Whether a finding is of a recursion that may be endless.</param>
/// <param name="Depth">The greatest depth of a recursion that is known to end.</param>
internal sealed record Problem(
    List<TestAssembly> Tests,
    string Filter,
    List<string> Failed,
    List<Spot> Recursive,
    List<Spot> Places,
    bool RunsAway,
    int Depth
);

/// <summary>An edit with which the tests pass.</summary>
/// <param name="File">The file that it changes.</param>
/// <param name="Line">Its first line there.</param>
/// <param name="Patched">The whole file with it.</param>
/// <param name="Text">What it changes in the calls of the failing tests.</param>
internal sealed record Candidate(SourceFile File, int Line, string Patched, string Text);

/// <summary>What a search has found, and how much it has tried.</summary>
internal sealed class Findings
{
    public List<Candidate> Candidates { get; } = [];

    public List<string> Red { get; } = [];

    public int Green { get; set; }

    /// <summary>The tests that fail, but are not the ones to mend.</summary>
    public List<string> LeftOut { get; } = [];

    public HashSet<string> Methods { get; } = [];

    public int Tried { get; set; }

    /// <summary>The time that went into running those, and into compiling them.</summary>
    public TimeSpan Took { get; set; }

    /// <summary>How many edits are left out although the tests pass with them, since that is likely to be chance.</summary>
    public int ByChance { get; set; }

    public bool IsCutShort { get; set; }

    /// <summary>The most of the red tests that one edit has turned green, where none did so for all.</summary>
    public List<string> Partly { get; set; } = [];

    /// <summary>The first calls that the red tests make.</summary>
    public List<SeenCall> Calls { get; set; } = [];
}

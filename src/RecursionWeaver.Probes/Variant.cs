using System.Globalization;
using System.Runtime.CompilerServices;
using RecursionWeaver.Metadata;
using RecursionWeaver.Values;

namespace RecursionWeaver.Probes;

/// <summary>
/// What the code that <c>rweave fix</c> compiles calls. That code holds many variants of each method, of which one is
/// active in a run of the tests.
/// </summary>
public static class Variant
{
    /// <summary>For an adapter that runs the tests in a process of its own: the variant, and the limits of the run.</summary>
    internal const string Variable = "RECURSIONWEAVER_VARIANT";

    private static readonly List<Action> Resets = [];

    /// <summary>The number of the active variant. The original code is 0.</summary>
    public static int Active => Run.Number;

    internal static VariantRun Run { get; private set; } = Inherited();

    /// <summary>A statement of the original code is reached.</summary>
    public static void Reach(int statement) => Run.Reach(statement);

    /// <summary>A loop goes round, or an iterator begins.</summary>
    public static void Step() => Run.Step();

    /// <summary>A method begins.</summary>
    public static VariantCall Enter(string method, string names, params object?[] arguments)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return new(Run, Run.Enter(method, names, arguments));
    }

    /// <summary>Gives a static field its first value again before each run, so that no variant sees what another has left.</summary>
    public static bool BeforeEachRun(Action reset)
    {
        lock (Resets)
        {
            Resets.Add(reset);
        }

        return true;
    }

    internal static void Begin(VariantRun run)
    {
        Environment.SetEnvironmentVariable(
            Variable,
            FormattableString.Invariant($"{run.Number} {run.MostSteps} {run.MostDepth}")
        );
        Run = new(0, long.MaxValue, int.MaxValue, isRecorded: false);
        lock (Resets)
        {
            Array.ForEach(Resets.ToArray(), reset => reset());
        }

        Run = run;
    }

    internal static string Label(object? value, string name) =>
        Redaction.Of("") is var redaction && redaction.Hides(name)
            ? "<redacted>"
            : Contents.Label(value, redaction, withText: true);

    private static VariantRun Inherited() =>
        Environment
            .GetEnvironmentVariable(Variable)
            ?.Split(' ')
            .Select(part => long.Parse(part, CultureInfo.InvariantCulture))
            .ToList()
            is { } given
            ? new((int)given[0], given[1], (int)given[2], isRecorded: false)
            : new(0, long.MaxValue, int.MaxValue, isRecorded: false);
}

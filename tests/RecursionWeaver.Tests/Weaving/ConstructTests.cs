using System.Collections.Concurrent;
using System.Reflection;

namespace RecursionWeaver.Tests.Weaving;

/// <summary>Every fixture runs woven and unwoven, and must do the same.</summary>
public sealed class ConstructTests
{
    private static readonly string[] Variants =
    [
        "--mode guard",
        "--mode guard --max-depth 100 --max-calls 10000 --timeout 10min",
        "--mode trace",
        "--mode trace --capture none --timing off",
        "--mode trace --capture snapshot --max-depth 100",
    ];

    private static readonly ConcurrentDictionary<(bool, string), Subject> Built = new();

    public static TheoryData<string, bool> Scenarios
    {
        get
        {
            var scenarios = new TheoryData<string, bool>();
            var types = Build(optimize: false, "")
                .Assembly.ExportedTypes.Where(type => type.IsAbstract && type.Name != "Probe");
            foreach (var method in types.SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static)))
            {
                scenarios.Add($"{method.DeclaringType}.{method.Name}", false);
                scenarios.Add($"{method.DeclaringType}.{method.Name}", true);
            }

            return scenarios;
        }
    }

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void Woven_code_does_the_same_and_the_trace_holds_exactly_its_calls(string scenario, bool optimize)
    {
        var expected = Run(Build(optimize, ""), scenario);
        Assert.NotEmpty(expected.Calls);
        Assert.DoesNotContain(nameof(NullReferenceException), expected.Outcome);
        foreach (var variant in Variants)
        {
            var actual = Run(Build(optimize, variant), scenario);
            Assert.Equal($"{variant}: {expected.Outcome}", $"{variant}: {actual.Outcome}");
            Assert.Equal(expected.Effects, actual.Effects);
            Assert.Equal(expected.Calls, actual.Calls);
            Assert.Equal(
                variant.Contains("trace") ? expected.Calls : [],
                actual.Traced.Select(call => call.Method.Description.ShortName).Order()
            );

            // The callers of async void go on without waiting for it.
            Assert.All(actual.Traced, call =>
                Assert.True(
                    call.Outcome != CallOutcome.Unfinished || scenario.EndsWith("AsyncVoid", StringComparison.Ordinal)
                )
            );
        }
    }

    private static Subject Build(bool optimize, string variant) =>
        Built.GetOrAdd((optimize, variant), _ => new Subject(
            variant.Length == 0
                ? new Compiler("Constructs", optimize).Fixtures("Constructs")
                : Subject.Weave(Build(optimize, "").Assembly.Location, variant.Split(' '))
        ));

    private static (string Outcome, List<string> Effects, List<string> Calls, List<CallNode> Traced) Run(
        Subject subject,
        string scenario
    )
    {
        var (effects, calls) = (
            (List<string>)subject.Call("Constructs.Probe.get_Effects")!,
            (List<string>)subject.Call("Constructs.Probe.get_Calls")!
        );
        effects.Clear();
        calls.Clear();
        using var capture = CallCapture.Start();
        var outcome = Subject.OnOwnThread(() => subject.Call(scenario));
        return (
            outcome is Exception exception ? $"{exception.GetType().Name}: {exception.Message}" : $"{outcome}",
            [.. effects],
            [.. calls.Order()],
            [.. capture.Roots.SelectMany(root => root.SelfAndDescendants())]
        );
    }
}

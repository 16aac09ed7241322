using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Growth;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>Notes the methods whose cost grows faster than n log n, and is large enough to matter.</summary>
internal sealed class GrowthRule(EventReader reader) : IFindingRule
{
    public const string Kind = "slow-growth";

    private const int MostExamined = 1_000_000;
    private const int MostHeld = 200_000;

    // Any one of these is real time. The counts are the same on a fast machine. The time and bytes of snapshots are ours.
    private const long LeastSteps = 100_000;
    private const long LeastBytes = 20_000_000;
    private const double LeastMilliseconds = 30;

    private readonly GrowthSampler sampler = new(reader, MostExamined);
    private readonly TreeOrder order = new(MostHeld);

    public IEnumerable<MethodGrowth> OfAll => sampler.Methods.Select(MethodGrowth.Of);

    public bool WantsCallsBelow(CallNode? call) => !sampler.MaySkipBelow(call);

    public void Enter(CallNode call) => Add(new(call, isExit: false));

    public void Exit(CallNode call) => Add(new(call, isExit: true));

    public IEnumerable<Finding> Findings()
    {
        var slow = sampler
            .Methods.Where(method =>
                IsLarge(method)
                || (method.Largest.Call.Duration.TotalMilliseconds >= LeastMilliseconds && !method.Method.HasSnapshots)
            )
            .Select(MethodGrowth.Of)
            .Where(growth => growth.IsSlow && (IsLarge(growth.Samples) || MillisecondsOf(growth) >= LeastMilliseconds))
            .ToList();

        // The methods of one cycle share their cost, so the outermost speaks for them.
        return slow.OrderByDescending(growth => growth.Samples.Largest.Below.Calls)
            .DistinctBy(growth => (growth.Order, growth.Samples.Largest.Call.Path()[0]))
            .Select(Describe);
    }

    private static bool IsLarge(MethodSamples method) =>
        method.Largest.Below.Calls + method.Largest.Below.Items >= LeastSteps
        || (method.Largest.Call.Allocated >= LeastBytes && !method.Method.HasSnapshots);

    /// <summary>Without the pauses, which alone can make a small call take that long.</summary>
    private static double MillisecondsOf(MethodGrowth growth) =>
        (
            growth.Measure == Measure.Time
                ? growth.Curve!.Points[^1].Cost
                : growth.Samples.OwnTime(share: 0.5) * growth.Samples.Largest.Below.Calls / 2
        ) / 1e6;

    private static Finding Describe(MethodGrowth growth)
    {
        var (samples, facts) = (growth.Samples, growth.Method.Description.Facts);
        var (largest, below) = samples.Largest;
        var side = facts
            .SideCalls.Select(call =>
                (
                    call.Target,
                    call.Line,
                    Calls: samples
                        .CallsThrough.Where(other => other.Key.Description.Name == call.Target)
                        .Sum(other => other.Value)
                )
            )
            .Where(call => growth.Measure == Measure.Calls && call.Calls > 4 * samples.Calls)
            .OrderByDescending(call => call.Calls)
            .FirstOrDefault();
        var cost = growth.Measure switch
        {
            Measure.Items => $"passed up {SafeText.Counted(below.Items, "item")}",
            Measure.Bytes => $"allocated about {SafeText.Number(largest.Allocated >> 10)} KB",
            Measure.Time => $"took {SafeText.Number((long)largest.Duration.TotalMilliseconds)} ms",
            _ => $"led to {SafeText.Counted(below.Calls - 1, "call")}",
        };
        return new(
            Kind,
            Severity.Note,
            largest,
            $"{growth.Text} Its largest call {cost}."
                + (
                    side.Target is null
                        ? ""
                        : SafeText.Escape($" Most calls are in `{side.Target}`, which it calls on line {side.Line}.")
                ),
            side.Target is not null
                    ? SafeText.Escape(
                        $"If `{side.Target}` goes over the same data at each level, work out its result once, in the same recursion."
                    )
                : growth.Measure == Measure.Items
                    ? "An item is yielded again by every level above it. Add the items to one list, or walk with a Stack<T> in one iterator."
                : growth.Measure == Measure.Bytes
                    ? "If each level copies what the level below it made or was given, share one StringBuilder or list among the calls, or pass an index."
                : ""
        )
        {
            Line = side.Line > 0 ? side.Line : facts.FirstCallLine ?? largest.SourceLine,
            Evidence = [largest],
        };
    }

    private void Add(CallEvent next)
    {
        order.Add(next);
        while (order.TryTake(out var ready))
        {
            sampler.Add(ready);
        }
    }
}

using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Analysis.Statistics;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis;

/// <summary>The counts and times of a trace.</summary>
public sealed class TraceStatistics
{
    /// <param name="reader">The calls.</param>
    /// <param name="test">If given, only the calls that pass it are counted.</param>
    internal TraceStatistics(EventReader reader, CallTest? test = null)
    {
        using (reader)
        {
            (var methods, UnfinishedCalls, CallsByDepth) = test is null ? CountAll(reader) : CountMatches(reader, test);
            Methods =
            [
                .. methods
                    .OrderByDescending(method => method.Calls)
                    .ThenBy(method => method.Name, StringComparer.Ordinal),
            ];
            CallsByName = Methods.ToDictionary(method => method.Name, method => method.Calls);
            TimeByName = Methods.ToDictionary(method => method.Name, method => method.TotalTime);
            DroppedCalls = reader.MissingCalls;
            Threads = reader.Index.Header.Traits.HasFlag(TraceTraits.OnlyFailures)
                ? reader.Index.Threads.DistinctBy(chunks => chunks[0].Header.ManagedThreadId).Count()
                : reader.Index.Threads.Count;
            IsComplete = reader.Index.Header.ClosedLength != 0 && reader.Index.Problems.Count == 0 && DroppedCalls == 0;
        }
    }

    /// <summary>The number of calls in the trace.</summary>
    public long TotalCalls => Methods.Sum(method => method.Calls);

    /// <summary>The greatest depth. The outermost call has 0.</summary>
    public int MaxDepth => Methods.Select(method => method.MaxDepth).DefaultIfEmpty().Max();

    /// <summary>The number of calls that an exception left.</summary>
    public long FailedCalls => Methods.Sum(method => method.FailedCalls);

    /// <summary>The number of calls that had not ended when the trace did.</summary>
    public long UnfinishedCalls { get; }

    /// <summary>The number of calls known to be lost to the size cap or to damage.</summary>
    public long DroppedCalls { get; }

    /// <summary>The number of threads that recorded something.</summary>
    public int Threads { get; }

    /// <summary>False where the process did not close the trace, or where anything is missing.</summary>
    public bool IsComplete { get; }

    /// <summary>The methods, the most called first.</summary>
    public IReadOnlyList<MethodStatistics> Methods { get; }

    /// <summary><see cref="MethodStatistics.Calls"/> by full name.</summary>
    public IReadOnlyDictionary<string, long> CallsByName { get; }

    /// <summary><see cref="MethodStatistics.TotalTime"/> by full name.</summary>
    public IReadOnlyDictionary<string, TimeSpan> TimeByName { get; }

    internal IReadOnlyList<long> CallsByDepth { get; }

    private static (IEnumerable<MethodStatistics>, long Unfinished, List<long> ByDepth) CountAll(EventReader reader)
    {
        var counter = new CallCounter();
        reader.SkipFor(counter);
        while (reader.TryRead(out var next))
        {
            counter.Add(next);
        }

        var methods = reader
            .Methods.Where(method => method.Totals.Calls > 0)
            .DistinctBy(method => method.Totals)
            .Select(method => new MethodStatistics(
                method,
                method.Totals,
                counter.Failed.GetValueOrDefault(method.Totals)
            ));
        return (methods, counter.Unfinished, counter.CallsByDepth);
    }

    private static (IEnumerable<MethodStatistics>, long Unfinished, List<long> ByDepth) CountMatches(
        EventReader reader,
        CallTest test
    )
    {
        var counter = new MatchCounter(test);
        reader.SkipFor(counter);
        counter.Add(reader.Events());
        return (counter.Methods, counter.Unfinished, []);
    }
}

using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace RecursionWeaver.Weaving.Concurrency;

/// <summary>Shares out work among the processor's cores.</summary>
internal static class Cores
{
    /// <summary>Each item in the works takes memory, and the garbage collector does not scale beyond a few.</summary>
    private const int Most = 4;

    /// <summary>Cuts a list into parts of one size, and the rest.</summary>
    public static List<List<T>> Shares<T>(List<T> items, int size) =>
        [
            .. Enumerable
                .Range(0, (items.Count + size - 1) / size)
                .Select(share => items.GetRange(share * size, Math.Min(size, items.Count - (share * size)))),
        ];

    /// <summary>
    /// Gives the results in the order of the items. The largest go first, so that none is left to run alone at the end.
    /// After a failure no more are begun, and its exception is thrown as it was.
    /// </summary>
    public static TResult[] Select<TItem, TResult>(
        IReadOnlyList<TItem> items,
        Func<TItem, long> size,
        Func<TItem, TResult> work
    )
    {
        var results = new TResult[items.Count];
        var order = Enumerable.Range(0, items.Count).OrderByDescending(index => size(items[index]));
        try
        {
            Parallel.ForEach(
                Partitioner.Create(order, EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = Math.Min(Most, Environment.ProcessorCount) },
                index => results[index] = work(items[index])
            );
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Capture(failures.InnerExceptions[0]).Throw();
        }

        return results;
    }
}

using RecursionWeaver;
using RecursionWeaver.Analysis;
using SampleApp.Algorithms;

namespace SampleApp;

/// <summary>Runs the algorithms, which know nothing of tracing, then reads back what they did.</summary>
internal static class Tour
{
    public static void Run()
    {
        int[] numbers = [5, 2, 8, 1];
        Console.WriteLine($"Factorial(3) = {Maths.Factorial(3)}, Fib(4) = {Maths.Fib(4)}");
        Console.WriteLine($"MergeSort = {string.Join(' ', Sorting.MergeSort(numbers))}");
        Sorting.QuickSort(numbers, 0, numbers.Length - 1);
        Console.WriteLine(
            $"QuickSort = {string.Join(' ', numbers)}, with 8 at index {Searching.BinarySearch(numbers, 8, 0, 3)}"
        );
        Console.WriteLine($"Height = {Searching.Height(new Tree(new Tree(new Tree())))}");
        Console.WriteLine($"Permutations = {string.Join(' ', Searching.Permutations("abc"))}");
        RunAway();
        if (OwnTrace.Read() is { } trace)
        {
            Explain(trace);
        }
    }

    private static void RunAway()
    {
        Heading("A runaway, caught");
        try
        {
            Console.WriteLine(
                OwnTrace.IsWoven ? Maths.CountPairs(7) : "Not started: with no guard, it would kill the process."
            );
        }
        catch (RecursionLimitException exception)
        {
            Console.WriteLine(exception.Message);
        }
    }

    private static void Explain(TraceFile trace)
    {
        Heading("Call trees, read back from the trace");
        foreach (var method in (string[])["Factorial", "MergeSort", "CountPairs"])
        {
            trace.WriteTree(Console.Out, new TreeOptions { Method = method });
        }

        var all = trace.Statistics;
        Heading($"Summary: {all.TotalCalls} calls, greatest depth {all.MaxDepth}, {all.FailedCalls} failed");
        foreach (var method in all.Methods)
        {
            Console.WriteLine($"{method.Calls,6}  {method.Name}");
        }

        Heading("Findings");
        foreach (var finding in trace.Diagnose())
        {
            Console.WriteLine(finding);
        }
    }

    private static void Heading(string text) => Console.WriteLine($"{Environment.NewLine}== {text}");
}

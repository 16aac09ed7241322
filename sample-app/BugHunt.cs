using RecursionWeaver;
using RecursionWeaver.Analysis;
using SampleApp.Bugs;

namespace SampleApp;

/// <summary>Runs one of the buggy programs, and lets RecursionWeaver name its bug.</summary>
internal static class BugHunt
{
    /// <summary>
    /// A wrong answer looks like a right one, so two of the programs come with a reference implementation.
    /// </summary>
    public static readonly Dictionary<string, (Action Run, Func<CallNode, object?>? Reference)> Programs = new()
    {
        ["endless-recursion"] = (() => EndlessRecursion.Find([2, 3, 5, 7], 7, 0, 3), null),
        ["off-by-one"] = (() => OffByOne.SumTo(4), call => Enumerable.Range(1, call.Argument("n").As<int>()).Sum()),
        ["wrong-combination"] = (
            () => WrongCombination.Power(2, 3),
            call => (int)Math.Pow(call.Argument("number").As<int>(), call.Argument("exponent").As<int>())
        ),
        ["missing-case"] = (() => MissingCase.IsPalindrome("abba"), null),
        ["mutation-leak"] = (() => MutationLeak.Subsets(2, [], []), null),
        ["wrong-direction"] = (() => WrongDirection.Countdown(3), null),
    };

    public static void Run(string name)
    {
        var (run, reference) = Programs[name];
        try
        {
            run();
        }
        catch (Exception exception) when (exception is RecursionLimitException or IndexOutOfRangeException)
        {
            Console.WriteLine($"The program threw {exception.GetType().Name}.");
        }

        if (OwnTrace.Read() is not { } trace)
        {
            return;
        }

        trace.WriteTree(Console.Out);
        if (reference is not null)
        {
            var wrong = Isolator.WithReference(trace.Roots[0], reference);
            Console.WriteLine($"{wrong?.Kind} at {wrong}");
        }

        foreach (var finding in trace.Diagnose())
        {
            Console.WriteLine(finding);
        }
    }
}

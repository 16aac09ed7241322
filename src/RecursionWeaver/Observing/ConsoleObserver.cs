using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.CompilerServices;
using RecursionWeaver.Decoding;
using RecursionWeaver.Hosting;
using RecursionWeaver.Values;

namespace RecursionWeaver;

/// <summary>Prints calls as an indented tree while they happen.</summary>
/// <param name="output">Where to print. Standard error if <see langword="null"/>.</param>
public sealed class ConsoleObserver(TextWriter? output = null) : IRecursionObserver
{
    private readonly ConditionalWeakTable<ObservedCall, object> shown = new();
    private readonly ConcurrentQueue<string> waiting = new();
    private int isWriting;
    private long printed;

    /// <summary>How many calls are printed before the view falls silent.</summary>
    public long First { get; set; } = 1000;

    /// <summary>The greatest depth that is printed.</summary>
    public int MaxDepth { get; set; } = int.MaxValue;

    /// <summary>Prints only the levels whose depth is a multiple of this.</summary>
    public int Every
    {
        get;
        set => field = value >= 1 ? value : throw new ArgumentOutOfRangeException(nameof(value), "The least is 1.");
    } = 1;

    void IRecursionObserver.OnEnter(ObservedCall observed)
    {
        if (observed.Depth > MaxDepth || observed.Depth % Every != 0)
        {
            return;
        }

        var before = Interlocked.Increment(ref printed) - 1;
        if (before < First)
        {
            shown.Add(observed, this);
            Print(TreeText.Opening(observed.Depth / Every, observed.ToString()));
        }
        else if (before == First)
        {
            Print($"… only the first {First} calls are shown");
        }
    }

    void IRecursionObserver.OnExit(ObservedCall observed, TraceValue? result) =>
        Close(observed, () => TreeText.Returned(result?.ToString()));

    void IRecursionObserver.OnThrow(ObservedCall observed, Exception exception) =>
        Close(observed, () => TreeText.Threw(exception.GetType().Name, ExceptionMessages.Of(exception)));

    /// <summary>Reads the part after <c>console:</c>, such as <c>first=50,depth=3,every=2</c>.</summary>
    internal static ConsoleObserver WithLimits(string limits)
    {
        var observer = new ConsoleObserver();
        foreach (var limit in limits.Split([','], StringSplitOptions.RemoveEmptyEntries))
        {
            var parts = limit.Split('=');
            var number = 0;
            var isNumber = parts.Length == 2 && int.TryParse(parts[1].Trim(), NumberStyles.None, null, out number);
            switch (parts[0].Trim().ToLowerInvariant())
            {
                case "first" when isNumber:
                    observer.First = number;
                    break;
                case "depth" when isNumber:
                    observer.MaxDepth = number;
                    break;
                case "every" when number >= 1:
                    observer.Every = number;
                    break;
                default:
                    throw new FormatException($"'{limit}' is not one of first=N, depth=N and every=N.");
            }
        }

        return observer;
    }

    private void Close(ObservedCall observed, Func<string> ending)
    {
        if (shown.Remove(observed))
        {
            Print(TreeText.Closing(observed.Depth / Every, ending()));
        }
    }

    private void Print(string line)
    {
        if (output is null || output == Console.Out || output == Console.Error)
        {
            Notices.Print(line, output);
            return;
        }

        // One thread at a time writes all that is waiting. A lock would be held while the program's writer runs.
        waiting.Enqueue(line);
        while (!waiting.IsEmpty && Interlocked.Exchange(ref isWriting, 1) == 0)
        {
            try
            {
                while (waiting.TryDequeue(out var next))
                {
                    output.WriteLine(next);
                }
            }
            finally
            {
                Interlocked.Exchange(ref isWriting, 0);
            }
        }
    }
}

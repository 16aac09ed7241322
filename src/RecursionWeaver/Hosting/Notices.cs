using RecursionWeaver.Text;

namespace RecursionWeaver.Hosting;

/// <summary>
/// The runtime's lines on the console. The console has a lock, whose holder may be waiting for a lock that this
/// thread holds. So another thread prints, and this one waits for that only a moment.
/// </summary>
internal static class Notices
{
    private const int PatienceMilliseconds = 200;
    private const int LastChanceMilliseconds = 2000;

    private static readonly Worker Printer = new();
    private static volatile bool isBehind;

    static Notices()
    {
        Lifetime.Exiting += () => CatchUp(LastChanceMilliseconds);
        Lifetime.Crashing += _ => CatchUp(LastChanceMilliseconds);
    }

    public static void Warn(string text) => Tell($"warning: {text}");

    public static void Tell(string text) => Print($"RecursionWeaver: {SafeText.Escape(text)}");

    /// <param name="line">What to print.</param>
    /// <param name="output">Where. Standard error if null.</param>
    public static void Print(string line, TextWriter? output = null)
    {
        // Once a wait has run out, the console is held, and there is no use in waiting for each further line.
        isBehind &= Printer.Unfinished > 0;
        Printer.Post(() => Write(line, output));
        isBehind = isBehind || (!OwnThreads.IsCurrent && !CatchUp(PatienceMilliseconds));
    }

    private static bool CatchUp(int milliseconds) =>
        Waiting.For(static most => SpinWait.SpinUntil(() => Printer.Unfinished == 0, most), milliseconds);

    private static void Write(string line, TextWriter? output)
    {
        try
        {
            (output ?? Console.Error).WriteLine(line);
        }
        catch (Exception)
        {
            // A closed standard error, or a writer of the program's that fails, is no reason to stop the program.
        }
    }
}

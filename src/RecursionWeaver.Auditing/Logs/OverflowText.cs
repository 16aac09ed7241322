namespace RecursionWeaver.Auditing.Logs;

/// <summary>The stack that .NET prints when it kills a process.</summary>
/// <param name="Printed">Its frames as they stand there, the innermost first.</param>
/// <param name="Folded">Those that .NET has put between two lines of dashes, as one round of a cycle.</param>
/// <param name="Repeats">How often it says that they were repeated.</param>
/// <param name="IsCutInCycle">Whether a part of that round may be missing.</param>
internal sealed record OverflowText(List<string> Printed, Range? Folded, int? Repeats, bool IsCutInCycle)
{
    private const int LeastUnrolled = 50;

    /// <summary>Outermost first. A folded cycle is repeated, often enough to outweigh all else.</summary>
    public List<string> Frames => field ??= [.. Enumerable.Reverse(Unrolled())];

    private List<string> Unrolled()
    {
        if (Folded is not { } folded)
        {
            return Printed;
        }

        var rounds = Math.Clamp(
            Repeats ?? LeastUnrolled,
            2,
            LeastUnrolled + (3 * Printed.Count / Math.Max(1, Printed[folded].Count))
        );
        return
        [
            .. Printed[..folded.Start],
            .. Enumerable.Repeat(Printed[folded], rounds).SelectMany(round => round),
            .. Printed[folded.End..],
        ];
    }
}

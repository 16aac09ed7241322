namespace RecursionWeaver.Verdicts;

/// <summary>The end of a sequence that goes round and round.</summary>
/// <param name="Start">The place at which the first round begins.</param>
/// <param name="Period">The length of a round.</param>
internal readonly record struct Circle(int Start, int Period)
{
    private const int LeastCompared = 6;
    private const int PeriodsTried = 2000;

    /// <param name="last">The place of the last item.</param>
    /// <param name="areSame">Compares the items at two places.</param>
    public static Circle? EndingAt(int last, Func<int, int, bool> areSame)
    {
        bool Repeats(int period) =>
            Enumerable
                .Range(0, Math.Min(Math.Max(period, LeastCompared), last + 1 - period))
                .All(back => areSame(last - back, last - back - period));

        var period = Enumerable
            .Range(1, Math.Max(0, last))
            .Where(back => areSame(last, last - back))
            .Take(PeriodsTried)
            .FirstOrDefault(Repeats);
        if (period == 0)
        {
            return null;
        }

        var start = last - period;
        while (start > 0 && areSame(start - 1, start - 1 + period))
        {
            start--;
        }

        // Two items that are alike by chance, as identity hashes can be, are no circle.
        return last - start >= period + Math.Min(period, LeastCompared) - 1 ? new Circle(start, period) : null;
    }
}

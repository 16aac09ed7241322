using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>The cause of a runaway, in words. The exception and <c>diagnose</c> give the same one.</summary>
internal sealed record Verdict(Cause Cause, string Message, string Advice)
{
    private const int LongestText = 1000;

    /// <param name="runaway">The runaway.</param>
    /// <param name="findFile">Names the settings file for a source file. The runtime has none, as it reads no disk.</param>
    public static Verdict On(Runaway runaway, Func<string?, string?>? findFile = null)
    {
        var cause = Judge.Of(runaway);
        var shown = cause.Places[0].Method;
        var (message, advice) = new Wording(runaway, shown, new(shown, findFile)).Of(cause);
        return new(cause, Tidied(message), Tidied(advice));
    }

    private static string Tidied(string text) => SafeText.Escape(SafeText.Shorten(text.Trim(), LongestText));
}

using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using RecursionWeaver.Probes;
using RecursionWeaver.Text;

namespace RecursionWeaver.Fixing.Searching;

/// <summary>Says what an edit changes in the calls of the failing tests.</summary>
internal static class Difference
{
    private const int LongestCall = 90;

    public static string Between(List<SeenCall> old, List<SeenCall> now, bool ranAway)
    {
        if (now.Count == 0)
        {
            return "The calls of the failing test were not seen.";
        }

        var parting = Enumerable
            .Range(0, Math.Min(old.Count, now.Count))
            .FirstOrDefault(
                at => old[at].Depth != now[at].Depth || $"{old[at]}" != $"{now[at]}",
                Math.Min(old.Count, now.Count)
            );
        var ending = ranAway ? "The recursion now ends. " : "";

        // Of the calls that both runs make, the innermost with another result is where the edit first tells.
        var changed = Enumerable
            .Range(0, parting)
            .Where(at => old[at].Result != now[at].Result && now[at].Result is not null)
            .OrderBy(at => EndOf(now, at))
            .ThenByDescending(at => at)
            .Cast<int?>()
            .FirstOrDefault();
        if (changed is { } at && (EndOf(now, at) <= parting || parting == Math.Max(old.Count, now.Count)))
        {
            return $"{ending}{Text(now[at])} now gives {now[at].Result}, where it {(old[at].Result is { } result ? $"gave {result}" : "threw")}.";
        }

        if (parting == old.Count && parting == now.Count)
        {
            return $"{ending}The failing test makes the same recursive calls, and what they write or collect is different.";
        }

        var (was, @is) = (old.ElementAtOrDefault(parting), now.ElementAtOrDefault(parting));
        var depth = Math.Max(was?.Depth ?? -1, @is?.Depth ?? -1);
        var caller = now.Take(parting).LastOrDefault(call => call.Depth < depth) is { } parent
            ? Text(parent)
            : "The test";
        return ending
            + (
                was?.Depth == @is?.Depth ? $"{caller} now calls {Text(@is!, was)}, where it called {Text(was!, @is)}."
                : @is?.Depth == depth ? $"{caller} now also calls {Text(@is)}."
                : $"{caller} no longer calls {Text(was!)}."
            );
    }

    private static int EndOf(List<SeenCall> calls, int at) =>
        calls.FindIndex(at + 1, call => call.Depth <= calls[at].Depth) is >= 0 and var end ? end : calls.Count;

    /// <summary>A long call keeps only the arguments in which it differs from another.</summary>
    private static string Text(SeenCall call, SeenCall? other = null)
    {
        static string[] Parts(SeenCall? one) => Regex.Split(one?.Arguments ?? "", @", (?=\w+: )(?![^{]*\})");

        return $"{call}".Length <= LongestCall ? $"{call}"
            : other is null ? $"{call.Method}(…)"
            : SafeText.Shorten(
                $"{call.Method}(…, {string.Join(", ", Parts(call).Except(Parts(other)))})",
                2 * LongestCall
            );
    }
}

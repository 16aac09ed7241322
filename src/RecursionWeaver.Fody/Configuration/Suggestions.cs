namespace RecursionWeaver.Weaving.Configuration;

internal static class Suggestions
{
    private const int Most = 3;

    /// <summary>The names nearest to a mistyped one. A name that only lacks its qualifiers counts as near.</summary>
    public static List<string> Nearest(string given, IEnumerable<string> names) =>
        [
            .. names
                .Distinct()
                .OrderBy(name => Math.Min(Distance(given, name), 1 + Distance(given, Tail(name, given.Length))))
                .ThenBy(name => name, StringComparer.Ordinal)
                .Take(Most),
        ];

    private static string Tail(string name, int length) => name.Substring(Math.Max(0, name.Length - length));

    private static int Distance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var column = 1; column <= to.Length; column++)
            {
                var changed =
                    diagonal + (char.ToUpperInvariant(letter) == char.ToUpperInvariant(to[column - 1]) ? 0 : 1);
                diagonal = row[column];
                row[column] = Math.Min(changed, Math.Min(row[column], row[column - 1]) + 1);
            }
        }

        return row[to.Length];
    }
}

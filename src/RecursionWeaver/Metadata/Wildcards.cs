namespace RecursionWeaver.Metadata;

internal static class Wildcards
{
    /// <summary>
    /// Matches the whole text, ignoring case. <c>*</c> is any run of characters and <c>?</c> any one.
    /// </summary>
    public static bool Match(string pattern, string text)
    {
        int inPattern = 0,
            inText = 0,
            star = -1,
            afterStar = 0;
        while (inText < text.Length)
        {
            if (inPattern < pattern.Length && pattern[inPattern] == '*')
            {
                star = inPattern++;
                afterStar = inText;
            }
            else if (inPattern < pattern.Length && Same(pattern[inPattern], text[inText]))
            {
                inPattern++;
                inText++;
            }
            else if (star >= 0)
            {
                inPattern = star + 1;
                inText = ++afterStar;
            }
            else
            {
                return false;
            }
        }

        while (inPattern < pattern.Length && pattern[inPattern] == '*')
        {
            inPattern++;
        }

        return inPattern == pattern.Length;
    }

    private static bool Same(char wanted, char actual) =>
        wanted == '?' || char.ToUpperInvariant(wanted) == char.ToUpperInvariant(actual);
}

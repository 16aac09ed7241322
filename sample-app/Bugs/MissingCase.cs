namespace SampleApp.Bugs;

internal static class MissingCase
{
    /// <summary>The bug: a word of even length comes down to the empty string, which has no case.</summary>
    public static bool IsPalindrome(string word) =>
        word.Length == 1 || (word[0] == word[^1] && IsPalindrome(word[1..^1]));
}

namespace RecursionWeaver.Metadata;

/// <summary>The letters with which a guarded method announces its receiver and each of its parameters.</summary>
internal static class WatchLayout
{
    /// <summary>There is no receiver, or it is an <c>out</c> parameter.</summary>
    public const char Absent = '-';
    public const char Value = 'v';

    /// <summary>The value is the span's length.</summary>
    public const char Span = 's';
    public const char Redacted = 'x';
    public const char Unreadable = '?';
}

namespace RecursionWeaver.Analysis;

/// <summary>The file is no trace, is of a newer format, or is past a limit of the reader.</summary>
public sealed class TraceFormatException : IOException
{
    internal TraceFormatException(string message)
        : base(message) { }
}

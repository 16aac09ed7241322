using System.Collections.ObjectModel;
using System.Reflection;

namespace RecursionWeaver.Guards;

/// <summary>
/// The exceptions that handlers have wrapped around a refusal. With one at each level, printing the chain would take
/// hours or overflow the stack, so a long chain loses its middle. Its ends stay as they are, and so does every
/// <see cref="AggregateException"/> that holds another failure too. Nothing public can cut a chain, so this writes a
/// private field. Where that is missing, the chain stays whole.
/// </summary>
internal static class WrapperChain
{
    public const int MostKept = 16;

    private const BindingFlags Private = BindingFlags.Instance | BindingFlags.NonPublic;
    private const int MostFollowed = 256;
    private const int LongestMessage = 8000;

    /// <returns>How many exceptions are around a refusal, or null if there is none inside.</returns>
    public static int? Length(object? thrown)
    {
        var cause = thrown as Exception;
        for (var wrappers = 0; cause is not null && wrappers < MostFollowed; wrappers++)
        {
            if (cause is RecursionLimitException)
            {
                return wrappers;
            }

            cause = cause.InnerException;
        }

        return null;
    }

    public static void Shorten(object? thrown)
    {
        if (Length(thrown) - MostKept is not (> 0 and var excess))
        {
            return;
        }

        var kept = (Exception)thrown!;
        ShortenMessage(kept);
        for (var level = 1; level < MostKept / 2; level++)
        {
            kept = kept.InnerException!;
        }

        for (; excess > 0; excess--)
        {
            kept = TrySkipInner(kept) ? kept : kept.InnerException!;
        }
    }

    /// <summary>A handler often repeats the inner message in its own, which then grows at each level.</summary>
    private static void ShortenMessage(Exception wrapper)
    {
        if (Fields.Message?.GetValue(wrapper) is string { Length: > LongestMessage } text)
        {
            const int End = LongestMessage / 4;
            Fields.Message.SetValue(wrapper, $"{text.Substring(0, End)} … {text.Substring(text.Length - End)}");
        }
    }

    private static bool TrySkipInner(Exception outer)
    {
        var inner = outer.InnerException!;
        if (Fields.Inner is null || inner is AggregateException { InnerExceptions.Count: > 1 })
        {
            return false;
        }

        if (outer is AggregateException aggregate)
        {
            // Only aggregates that hold nothing but each other may go, so Flatten gives what it gave before.
            if (
                (inner, inner.InnerException) is not (AggregateException, AggregateException)
                || aggregate.InnerExceptions.Count > 1
                || Fields.Members?.GetValue(aggregate.InnerExceptions) is not IList<Exception> members
            )
            {
                return false;
            }

            members[0] = inner.InnerException;
        }

        Fields.Inner.SetValue(outer, inner.InnerException);
        return true;
    }

    /// <summary>An exception has no public way to change these. Where one is missing, the chain stays whole.</summary>
    private static class Fields
    {
        public static readonly FieldInfo? Inner = typeof(Exception).GetField("_innerException", Private);
        public static readonly FieldInfo? Message = typeof(Exception).GetField("_message", Private);
        public static readonly FieldInfo? Members = typeof(ReadOnlyCollection<Exception>).GetField("list", Private);
    }
}

namespace RecursionWeaver.Values;

internal static class ExceptionMessages
{
    private static readonly Func<object, object?>? Stored = FieldAccess.Named(typeof(Exception), "_message");

    /// <summary>The message, without calling a user's override of <see cref="Exception.Message"/>.</summary>
    public static string Of(Exception exception) => exception switch
    {
        RecursionLimitException or InvariantViolationException => exception.Message.Split('\r', '\n')[0],

        // An aggregate asks its inner exceptions for their messages.
        not AggregateException when FrameworkTypes.Contains(exception.GetType()) => exception.Message,
        _ => Stored?.Invoke(exception) as string ?? "",
    };
}

namespace RecursionWeaver.Values;

internal static class ExceptionMessages
{
    private static readonly Func<object, object?>? Stored = FieldAccess.Named(typeof(Exception), "_message");

    /// <summary>The message, without calling a user's override of <see cref="Exception.Message"/>.</summary>
    public static string Of(Exception exception) =>
        exception switch
        {
            RecursionLimitException or InvariantViolationException => exception.Message.Split('\r', '\n')[0],

            _ when FrameworkTypes.Contains(exception.GetType()) && !FormatsUsersObjects(exception) => exception.Message,
            _ => Stored?.Invoke(exception) as string ?? "",
        };

    private static bool FormatsUsersObjects(Exception exception) =>
        exception switch
        {
            ArgumentOutOfRangeException { ActualValue: { } value } => value is not string
                && !value.GetType().IsPrimitive,
            _ => exception is AggregateException || exception.GetType().Name == "SwitchExpressionException",
        };
}

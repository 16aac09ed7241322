namespace RecursionWeaver.Values;

internal static class ExceptionMessages
{
    private static readonly Func<object, object?>? Stored = FieldAccess.Named(typeof(Exception), "_message");

    /// <summary>The message, without calling a user's override of <see cref="Exception.Message"/>.</summary>
    public static string Of(Exception exception)
    {
        var type = exception.GetType();
        try
        {
            return type.Assembly == typeof(ExceptionMessages).Assembly ? exception.Message.Split('\r', '\n')[0]
                : FrameworkTypes.Contains(type) && !FormatsUsersObjects(exception) ? exception.Message
                : Stored?.Invoke(exception) as string ?? "";
        }
        catch (Exception failure) when (failure is not ThreadAbortException)
        {
            return "";
        }
    }

    private static bool FormatsUsersObjects(Exception exception) =>
        exception switch
        {
            ArgumentOutOfRangeException { ActualValue: { } value } => value is not string
                && !value.GetType().IsPrimitive,
            _ => exception is AggregateException || exception.GetType().Name == "SwitchExpressionException",
        };
}

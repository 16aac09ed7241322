using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis;

/// <summary>An exception, as it was recorded.</summary>
public sealed class CallError
{
    internal CallError(string typeName, string message, int identity)
    {
        TypeName = typeName;
        Message = message;
        Identity = identity;
    }

    /// <summary>The full name of the exception's type.</summary>
    public string TypeName { get; }

    /// <summary>Up to 1,000 characters of the message.</summary>
    public string Message { get; }

    internal int Identity { get; }

    internal bool IsRefusal => TypeName == typeof(RecursionLimitException).FullName;

    internal bool IsCancellation => TypeName.EndsWith("CanceledException", StringComparison.Ordinal);

    /// <summary>Whether it says that something ran out, as things do under a runaway.</summary>
    internal bool IsExhaustion =>
        TypeName
            is "System.InsufficientExecutionStackException"
                or "System.OutOfMemoryException"
                or "System.IO.PathTooLongException";

    /// <summary>The type's short name and the message, with control characters escaped.</summary>
    public override string ToString() => $"{ValueText.ShortType(TypeName)}: {SafeText.Escape(Message)}";
}

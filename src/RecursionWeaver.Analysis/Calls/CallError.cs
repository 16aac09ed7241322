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

    /// <summary>The type's short name and the message, with control characters escaped.</summary>
    public override string ToString() => $"{ValueText.ShortType(TypeName)}: {SafeText.Escape(Message)}";
}

#if !NET
using System.Runtime.Serialization;
#endif

namespace RecursionWeaver;

/// <summary>Thrown by the first call that breaks a <c>Requires</c>, <c>Ensures</c> or <c>Decreases</c>.</summary>
[Serializable]
public sealed class InvariantViolationException : Exception
{
    internal InvariantViolationException(string message, string method, int depth, IReadOnlyList<string> path)
        : base(message)
    {
        Method = method;
        Depth = depth;
        Path = path;
    }

#if !NET
    /// <summary>For a violation that crosses from one AppDomain to another.</summary>
    private InvariantViolationException(SerializationInfo info, StreamingContext context)
        : base(info, context) =>
        (Method, Depth, Path) = (
            info.GetString(nameof(Method)),
            info.GetInt32(nameof(Depth)),
            (string[])info.GetValue(nameof(Path), typeof(string[]))
        );
#endif

    /// <summary>The full name of the method.</summary>
    public string Method { get; }

    /// <summary>The depth of the bad call. The outermost has 0.</summary>
    public int Depth { get; }

    /// <summary>The calls from the outermost to the bad one, with their arguments. A long middle is left out.</summary>
    public IReadOnlyList<string> Path { get; }

#if !NET
#pragma warning disable RS0016 // The list of public members is shared with .NET 8, where this one is obsolete.
    /// <inheritdoc />
    public override void GetObjectData(SerializationInfo info, StreamingContext context)
    {
        base.GetObjectData(info, context);
        info.AddValue(nameof(Method), Method);
        info.AddValue(nameof(Depth), Depth);
        info.AddValue(nameof(Path), Path.ToArray());
    }
#pragma warning restore RS0016
#endif
}

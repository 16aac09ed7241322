using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver;

/// <summary>A call, as an observer sees it: the same instance at entry and at exit.</summary>
public sealed class ObservedCall
{
    private readonly MethodDescription method;
    private readonly CallValues entry;

    internal ObservedCall(MethodDescription method, int depth, CallValues entry)
    {
        this.method = method;
        this.entry = entry;
        Depth = depth;
    }

    /// <summary>The method's full name.</summary>
    public string Name => method.Name;

    /// <summary>The depth in the call tree. The outermost call has 0.</summary>
    public int Depth { get; }

    /// <summary>The arguments as they were at entry. Empty where <c>Capture</c> is <c>None</c>.</summary>
    public IReadOnlyList<NamedValue> Arguments => entry.Arguments;

    /// <summary>The value of <c>this</c> at entry, if there is one and it was captured.</summary>
    public TraceValue? Receiver => entry.Receiver;

    /// <summary>The call as a tree shows it: <c>Factorial(n: 2)</c>.</summary>
    public override string ToString() => TreeText.Call(method, entry);
}

using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Decoding;

/// <summary>One call on the way from the outermost to the innermost, with the values of its entry.</summary>
internal sealed class PathCall(MethodDescription method, ArraySegment<byte> values, Definitions definitions)
{
    public MethodDescription Method => method;

    public ArraySegment<byte> Bytes => values;

    /// <summary>The number of the call site in the caller that made this call, or 0 where it is not known.</summary>
    public int CalledFrom { get; init; }

    public StateSample? State { get; init; }

    public CallValues Entry => field ??= CallValues.AtEntry(method, values, definitions);

    public override string ToString() => SafeText.Shorten(TreeText.Call(method, Entry), 200);
}

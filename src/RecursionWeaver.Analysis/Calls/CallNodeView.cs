using System.Diagnostics;

namespace RecursionWeaver.Analysis;

/// <summary>How a call opens in a watch window: its values, then its children, each a row of their own.</summary>
internal sealed class CallNodeView(CallNode call)
{
    public IReadOnlyList<NamedValue> Arguments => call.Arguments;

    public object? Outcome => call.Error ?? call.Result ?? (object)call.Outcome;

    public CallNode? Parent => call.Parent;

    [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
    public CallNode[] Children => [.. call.Children];
}

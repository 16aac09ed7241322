namespace RecursionWeaver;

/// <summary>
/// Weaves a method even where no cycle is visible, and overrides <c>FodyWeavers.xml</c> for it.
/// On a type, it does so for each method written in that type. A property left unset is inherited.
/// </summary>
[AttributeUsage(
    AttributeTargets.Method
        | AttributeTargets.Constructor
        | AttributeTargets.Property
        | AttributeTargets.Class
        | AttributeTargets.Struct
        | AttributeTargets.Interface,
    Inherited = false
)]
public sealed class RecursiveAttribute : Attribute
{
    /// <summary>What is woven in.</summary>
    public WeaveMode Mode { get; set; }

    /// <summary>The deepest allowed call, counted over the method's own active calls from 0.</summary>
    public int MaxDepth { get; set; }

    /// <summary>How many calls of the method one outermost call may make, itself included.</summary>
    public long MaxCalls { get; set; }

    /// <summary>How long one outermost call may go on recursing: <c>500ms</c>, <c>2s</c>, <c>00:01:00</c>.</summary>
    public string? Timeout { get; set; }

    /// <summary>What happens when the stack runs low.</summary>
    public OverflowMode OnOverflow { get; set; }

    /// <summary>All the stack that one recursion may take, across threads: <c>256MB</c>, <c>2GB</c>.</summary>
    public string? MaxStack { get; set; }

    /// <summary>What the guard depends on.</summary>
    public RuntimeMode Runtime { get; set; }

    /// <summary>How much of the arguments and the result is recorded.</summary>
    public CaptureMode Capture { get; set; }

    /// <summary>Whether calls are timed.</summary>
    public TimingMode Timing { get; set; }

    /// <summary>Comma-separated patterns of parameter and field names whose values are never recorded.</summary>
    public string? Redact { get; set; }

    /// <summary>The depth at which an attached debugger stops.</summary>
    public int BreakAtDepth { get; set; }

    /// <summary>Names a predicate. An attached debugger stops where it is true.</summary>
    public string? BreakWhen { get; set; }

    /// <summary>Names a predicate that must hold when a call begins.</summary>
    public string? Requires { get; set; }

    /// <summary>Names a predicate that must hold when a call returns.</summary>
    public string? Ensures { get; set; }

    /// <summary>Names a parameter or a method whose value must fall with each recursive call.</summary>
    public string? Decreases { get; set; }

    /// <summary>How many levels of objects a snapshot copies.</summary>
    public int SnapshotDepth { get; set; }

    /// <summary>How many items of one collection a snapshot copies.</summary>
    public int SnapshotItems { get; set; }

    /// <summary>How many bytes the snapshot of one value may take.</summary>
    public int SnapshotBytes { get; set; }
}

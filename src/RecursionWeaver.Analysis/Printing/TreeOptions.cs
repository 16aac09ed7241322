namespace RecursionWeaver.Analysis;

/// <summary>Which calls a text tree shows.</summary>
public sealed class TreeOptions
{
    /// <summary>
    /// The greatest depth shown, counted from the top of what is shown. Setting it turns folding off.
    /// </summary>
    public int? Depth { get; init; }

    /// <summary>How many calls are shown.</summary>
    public long? First { get; init; }

    /// <summary>Shows only calls of these methods: a full name, its last parts, or a pattern with <c>*</c>.</summary>
    public string? Method { get; init; }

    /// <summary>Shows only calls that threw or never ended, with their ancestors.</summary>
    public bool Failed { get; init; }

    /// <summary>Shows only the call with this id and those below it.</summary>
    public long? Root { get; init; }

    /// <summary>Puts each call's id after it.</summary>
    public bool ShowIds { get; init; }

    /// <summary>Shows only the calls that pass, with their ancestors.</summary>
    internal Calls.CallTest? Where { get; init; }

    /// <summary>Shows all that was recorded of each value.</summary>
    internal bool ShowWholeValues { get; init; }
}

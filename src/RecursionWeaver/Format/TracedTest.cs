namespace RecursionWeaver.Format;

/// <summary>One run of a test method, as a trace has it.</summary>
internal sealed class TracedTest(string name)
{
    /// <summary>The full name of the method.</summary>
    public string Name => name;

    public bool HasPassed { get; set; }

    /// <summary>The name may lack its beginning, up to any dot.</summary>
    public bool IsCalled(string given) => name == given || name.EndsWith($".{given}", StringComparison.Ordinal);
}

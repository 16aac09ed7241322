using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver;

/// <summary>An argument or a field.</summary>
public sealed class NamedValue
{
    internal NamedValue(string name, TraceValue value)
    {
        Name = name;
        Value = value;
    }

    /// <summary>The name of the parameter or field.</summary>
    public string Name { get; }

    /// <summary>What it held.</summary>
    public TraceValue Value { get; }

    /// <summary>The name and the value: <c>n: 2</c>.</summary>
    public override string ToString() => Within(ValueText.DefaultWidth);

    internal string Within(int width) => $"{SafeText.Escape(Name)}: {ValueText.Of(Value, width)}";
}

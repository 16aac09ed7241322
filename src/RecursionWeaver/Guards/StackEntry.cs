using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <summary>A frame on the way to a refusal.</summary>
/// <param name="name">The full name of its method.</param>
/// <param name="woven">Its row in a method table, if it has one.</param>
/// <param name="line">The line that it has come to, or 0 where that is not known.</param>
internal sealed class StackEntry(string name, MethodDescription? woven = null, int line = 0)
{
    public string Name => name;

    public MethodDescription? Woven => woven;

    public int Line => line;

    /// <summary>The same for all frames of a method. Overloads, and the lambdas of one method, differ in it.</summary>
    public string Key { get; } = woven is null ? name : FormattableString.Invariant($"{name} {woven.Line}");

    public static StackEntry AtStart(MethodDescription method) => new(method.Name, method, method.Line);

    /// <summary>For a call that has no frame to give its place. That is known if it can recurse from one line only.</summary>
    public static StackEntry AtOnlyCall(MethodDescription method) =>
        new(
            method.Name,
            method,
            method.Facts.Sites.Select(site => site.Line).Distinct().ToList() is [var only] ? only : 0
        );

    public override string ToString() =>
        SafeText.Escape(SafeText.Shorten(name, 160))
        + (woven?.File is { } file ? $" in {SafeText.Position(file, line)}" : "");
}

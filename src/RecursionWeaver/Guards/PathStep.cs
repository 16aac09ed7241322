using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <param name="Name">The full name of a frame's method.</param>
/// <param name="Woven">Its row in a method table, if it has one.</param>
internal sealed record PathStep(string Name, MethodDescription? Woven = null)
{
    public static PathStep Of(MethodDescription method) => new(method.Name, method);

    public override string ToString() =>
        SafeText.Escape(SafeText.Shorten(Name, 160))
        + (Woven?.File is { } file ? $" in {SafeText.Position(file, Woven.Line)}" : "");
}

using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

internal sealed record PathStep(string Name, string? File, int Line, bool IsWoven)
{
    public static PathStep Of(MethodDescription method) => new(method.Name, method.File, method.Line, IsWoven: true);

    public override string ToString() =>
        SafeText.Escape(SafeText.Shorten(Name, 160)) + (File is null ? "" : $" in {SafeText.Position(File, Line)}");
}

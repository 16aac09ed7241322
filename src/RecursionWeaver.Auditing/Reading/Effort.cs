namespace RecursionWeaver.Auditing.Reading;

/// <summary>How closely a method is read.</summary>
/// <param name="Steps">The most instructions that are run for it. Helpers are followed during the first quarter.</param>
/// <param name="HelperSize">The most instructions that a helper may have.</param>
/// <param name="HelperDepth">How far helpers of helpers are followed.</param>
internal sealed record Effort(int Steps, int HelperSize, int HelperDepth)
{
    public static readonly Effort Full = new(80_000, 160, 4);
    public static readonly Effort Quick = new(1600, 24, 1);

    private const int MostMethodsInFull = 150_000;

    public static bool IsLarge(AnalysedProgram program) => program.Methods.Count > MostMethodsInFull;

    /// <summary>In a very large program, code that has no lines to lead to gets less.</summary>
    public static Effort For(SourceMethod method, AnalysedProgram program) =>
        IsLarge(program) && !method.Module.HasSymbols ? Quick : Full;
}

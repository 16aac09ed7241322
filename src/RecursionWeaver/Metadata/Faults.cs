namespace RecursionWeaver.Metadata;

/// <summary>A fault in the diagnosis costs a user only the diagnosis. In this project's own tests it must fail them.</summary>
internal static class Faults
{
    public const string Variable = "RECURSIONWEAVER_TEST_STRICT";

    public static bool AreFatal => Environment.GetEnvironmentVariable(Variable) is not null;
}

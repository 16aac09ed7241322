namespace RecursionWeaver.Cli.Commands;

internal static class ExitCodes
{
    public const int Success = 0;
    public const int FoundProblem = 1;
    public const int BadInput = 2;
}

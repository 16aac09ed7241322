namespace RecursionWeaver.Weaving.Assemblies;

/// <param name="reason">What follows the file's name in a sentence.</param>
/// <param name="isRoutine">Whether such files are to be expected in an application's folder.</param>
internal sealed class UnweavableException(string reason, bool isRoutine = false) : Exception(reason)
{
    public bool IsRoutine => isRoutine;
}

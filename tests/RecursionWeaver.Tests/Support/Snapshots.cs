using System.Runtime.CompilerServices;

namespace RecursionWeaver.Tests.Support;

internal static class Snapshots
{
    /// <summary>Compares a text with its file in the folder Snapshots beside the test.</summary>
    public static Task Verify(string text, string name, [CallerFilePath] string test = "")
    {
        var settings = new VerifySettings();
        settings.DisableDiff();
        return Verifier.Verify(text, settings, test).UseDirectory("Snapshots").UseFileName(name);
    }
}

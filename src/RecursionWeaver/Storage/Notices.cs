using RecursionWeaver.Text;

namespace RecursionWeaver.Storage;

/// <summary>The runtime's few lines on standard error.</summary>
internal static class Notices
{
    public static void Warn(string text) => Tell($"warning: {text}");

    public static void Tell(string text)
    {
        try
        {
            Console.Error.WriteLine($"RecursionWeaver: {SafeText.Escape(text)}");
        }
        catch (Exception exception) when (exception is IOException or ObjectDisposedException)
        {
            // A closed standard error is no reason to stop the program.
        }
    }
}

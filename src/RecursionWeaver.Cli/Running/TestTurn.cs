using System.Security.Cryptography;
using System.Text;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Running;

/// <summary>
/// Lets one <c>rweave test</c> at a time work in a repository. The build of a second would put unwoven code back
/// under the tests of the first.
/// </summary>
internal static class TestTurn
{
    private static readonly string[] Marks = [".git", "*.sln", "*.slnx"];

    /// <param name="arguments">Those for <c>dotnet test</c>.</param>
    /// <param name="signals">One of them ends the wait.</param>
    /// <param name="terminal">Is told of the wait.</param>
    /// <returns>The lock, which the system releases however this process ends. Null after a signal.</returns>
    public static FileStream? Take(List<string> arguments, Signals signals, Terminal terminal)
    {
        var root = RootOf(arguments);
        var name = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes($"{Environment.UserName} {root}")));
        var path = Path.Combine(Path.GetTempPath(), $"rweave-{name[..16]}.lock");
        for (var waits = 0; signals.ExitCode is null; waits++)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (File.Exists(path))
            {
                if (waits == 0)
                {
                    terminal.Note($"Waiting for another rweave test in {root}…");
                }

                Thread.Sleep(200);
            }
        }

        return null;
    }

    private static string RootOf(List<string> arguments)
    {
        var named = arguments.Where(
            (word, index) =>
                File.Exists(word)
                    ? word.EndsWith("proj", StringComparison.Ordinal) || word.Contains(".sln")
                    : Directory.Exists(word) && (index == 0 || arguments[index - 1] is "--project" or "--solution")
        );
        var start = RealPath.Of(named.FirstOrDefault() ?? ".");
        var root = Directory.Exists(start) ? start : Path.GetDirectoryName(start)!;
        for (var folder = root; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            var options = new EnumerationOptions { AttributesToSkip = 0 };
            root = Marks.Any(mark => Directory.EnumerateFileSystemEntries(folder, mark, options).Any()) ? folder : root;
        }

        return root;
    }
}

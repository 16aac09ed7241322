using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using static RecursionWeaver.Cli.Folders.InputFolder;

namespace RecursionWeaver.Cli.Running;

/// <summary>Finds the program that a path stands for, and builds it if it is source.</summary>
internal static class ProgramFinder
{
    private static readonly string[] ProjectEndings = [".csproj", ".fsproj", ".vbproj"];

    /// <param name="path">A program, a project, a <c>.cs</c> file, or a folder with one of these.</param>
    /// <param name="arguments">What follows it on the command line.</param>
    /// <param name="terminal">Takes the messages of a build that fails.</param>
    /// <returns>The program, and whether the user would start it by its launcher, as <c>dotnet run</c> does.</returns>
    public static (string Program, bool ByLauncher) Find(string path, string[] arguments, Terminal terminal)
    {
        if (
            Path.GetFileNameWithoutExtension(path) is "dotnet" or "mono"
            && !Directory.Exists(path)
            && arguments.Length > 0
        )
        {
            var meant =
                arguments[0] is "run" ? "run ."
                : arguments[0] is "test" ? "test"
                : $"run {arguments[0]}";
            throw new BadInputException($"Leave out '{path}', since rweave starts the program itself: rweave {meant}");
        }

        var file = Directory.Exists(path) ? OnlyOneIn(path) : path;
        return File.Exists(file) && (IsProject(file) || HasExtension(file, ".cs"))
            ? (Build(file, terminal), true)
            : (file, !HasExtension(file, ".dll"));
    }

    /// <returns>An assembly for each project: that for the last framework that it was built for.</returns>
    public static List<string> BuildSolution(string solution, Terminal terminal)
    {
        terminal.Note($"Building {solution}…");
        return
        [
            .. RunBuild(solution, ["-v:minimal", "-tl:off"], terminal)
                .Select(line => line.Split(" -> ", 2))
                .Where(parts =>
                    parts is [_, var output]
                    && (HasExtension(output, ".dll") || HasExtension(output, ".exe"))
                    && File.Exists(output)
                )
                .GroupBy(parts => parts[0], parts => parts[1])
                .OrderBy(project => project.Key, StringComparer.Ordinal)
                .Select(outputs =>
                    outputs
                        .OrderBy(output => !output.Contains("netstandard", StringComparison.Ordinal))
                        .ThenBy(output => output, StringComparer.Ordinal)
                        .Last()
                ),
        ];
    }

    public static bool IsProject(string file) => ProjectEndings.Any(ending => HasExtension(file, ending));

    private static string OnlyOneIn(string folder)
    {
        var files = Directory.GetFiles(folder).Order(StringComparer.Ordinal).ToList();
        List<string>[] kinds =
        [
            files.FindAll(IsProject),
            files.FindAll(file =>
                HasExtension(file, ".dll") && files.Contains(Path.ChangeExtension(file, RuntimeConfig.Extension))
            ),
            files.FindAll(file => HasExtension(file, ".exe")),
        ];
        return Array.Find(kinds, kind => kind.Count > 0) switch
        {
            [var only] => only,
            { } several => throw new BadInputException(
                $"{folder} holds several programs. Name one of them: {string.Join(", ", several)}"
            ),
            null => throw new BadInputException(
                $"{folder} holds no project and no program. Name a project, a .cs file, or a .dll that has a {RuntimeConfig.Extension} beside it."
            ),
        };
    }

    private static string Build(string source, Terminal terminal)
    {
        terminal.Note($"Building {source}…");
        var (target, frameworks) = Ask(source, [], terminal);
        if (target.Length == 0)
        {
            var choices = frameworks.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            var chosen =
                choices.LastOrDefault(name => name.Contains('.') && !name.Contains("standard"))
                ?? choices.FirstOrDefault();
            (target, _) = Ask(source, [$"-p:TargetFramework={chosen}"], terminal);
        }

        return target;
    }

    /// <summary>Builds, and reads two properties. A project for several frameworks has no one target.</summary>
    private static (string Target, string Frameworks) Ask(string source, string[] options, Terminal terminal)
    {
        string[] question = ["-t:Build", "-getProperty:TargetPath,TargetFrameworks"];
        var lines = RunBuild(source, ["-v:quiet", .. question, .. options], terminal);

        // The SDK may print a greeting or a notice around the answer.
        var answer = lines.Take(Array.LastIndexOf(lines, "}") + 1).SkipWhile(line => line != "{");
        var properties = JsonNode.Parse(string.Concat(answer))!["Properties"]!;
        return ($"{properties["TargetPath"]}", $"{properties["TargetFrameworks"]}");
    }

    /// <returns>The lines that it printed.</returns>
    private static string[] RunBuild(string source, string[] options, Terminal terminal)
    {
        var start = new ProcessStartInfo(Dotnet.Host, ["build", source, .. options])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
        };
        using var build = ChildProgram.Start(start);
        var errors = build.StandardError.ReadToEndAsync();
        var lines = build.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries);
        build.WaitForExit();
        if (build.ExitCode != 0)
        {
            // Standard output is the program's alone.
            var messages = lines.Concat(errors.Result.Split('\n', StringSplitOptions.TrimEntries));
            messages.Where(line => line.Contains(": error ")).Distinct().ToList().ForEach(terminal.Error.WriteLine);
            throw new BadInputException($"{source} does not build. 'dotnet build {source}' says why.");
        }

        return lines;
    }
}

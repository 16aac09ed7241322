using System.Runtime.InteropServices;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Folders;

/// <summary>Finds the framework assemblies that the user asked to have woven with an input.</summary>
internal static class FrameworkChoice
{
    /// <summary>The frameworks of an input's programs: installed ones, or the copy of a self-contained program.</summary>
    public static SharedFrameworks Of(InputFolder input)
    {
        var asked = Asked(input);
        return asked.Count == 0
            ? new(input.FrameworkFiles().Where(input.Files.Contains).Select(input.PathOf))
            : SharedFrameworks.Installed(
                Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..")),
                asked.Select(one => one.Name),
                asked.Max(one => one.Version)!
            );
    }

    /// <summary>For a copy that is to be shipped. One that runs here gets the version that .NET would choose here.</summary>
    public static void EnsureFit(InputFolder input, Terminal terminal)
    {
        if (!input.Borrowed.Any())
        {
            return;
        }

        var major = Asked(input).Max(one => one.Version.Major);
        var deps = input.Files.Where(DepsFile.IsOne).Select(file => DepsFile.Read(input.PathOf(file)));
        var runtime = deps.Select(file => $"{file?["runtimeTarget"]?["name"]}".Split('/').ElementAtOrDefault(1))
            .FirstOrDefault()
            ?? "";
        foreach (var file in input.Borrowed)
        {
            switch (FrameworkFit.Check(input.PathOf(file), major, runtime))
            {
                case { IsError: true } error:
                    throw new BadInputException(error.Text);
                case { } warning:
                    terminal.Warn($"{warning.Code}: {warning.Text}");
                    break;
            }
        }
    }

    /// <param name="input">Gains the assemblies.</param>
    /// <param name="named">The patterns of <c>--framework</c>.</param>
    /// <param name="rules">The <c>Dependency</c> elements. One that matches a file of the input means that file.</param>
    public static void AddTo(InputFolder input, IEnumerable<string> named, IEnumerable<DependencyRule> rules)
    {
        var frameworks = new Lazy<SharedFrameworks>(() => Of(input));
        var own = input.Candidates.Select(file => Path.GetFileNameWithoutExtension(file)).ToList();
        input.Borrow([
            .. rules.Where(rule => !own.Exists(rule.Matches)).SelectMany(rule => frameworks.Value.Matching(rule) ?? []),
        ]);
        foreach (var pattern in named)
        {
            input.Borrow(
                frameworks.Value.Matching(new(pattern, Settings.Empty)) switch
                {
                    null when !frameworks.Value.Names.Any() => throw new BadInputException(
                        $"--framework needs a program for .NET, with its {RuntimeConfig.Extension}, whose runtime is installed here."
                    ),
                    null => throw new BadInputException(
                        $"--framework '{pattern}' matches no assembly of this program's frameworks. The nearest are: {string.Join(", ", Suggestions.Nearest(pattern, frameworks.Value.Names))}."
                    ),
                    [] => throw new BadInputException(
                        $"--framework '{pattern}' has no IL outside {SharedFrameworks.Core}. {SharedFrameworks.CoreRefusal}"
                    ),
                    var paths => paths,
                }
            );
        }
    }

    private static List<(string Name, Version Version)> Asked(InputFolder input) =>
        [
            .. input
                .Files.Where(file => file.EndsWith(RuntimeConfig.Extension, StringComparison.Ordinal))
                .SelectMany(file =>
                    RuntimeConfig.Of(input.PathOf($"{file[..^RuntimeConfig.Extension.Length]}.dll")).Frameworks
                ),
        ];
}

using System.Text.RegularExpressions;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>The folder in <c>obj</c> through which the weaver and its build files talk.</summary>
internal sealed class BuildFolder
{
    private readonly string folder;
    private readonly string[] inputs;

    public BuildFolder(string assemblyPath)
    {
        folder = Path.Combine(Path.GetDirectoryName(assemblyPath)!, "RecursionWeaver");
        var path = Path.Combine(folder, "inputs.txt");
        inputs = File.Exists(path) ? File.ReadAllLines(path) : [];
    }

    public string Mode => Input("Mode");

    public bool IsProgram => Input("OutputType").EndsWith("Exe", StringComparison.OrdinalIgnoreCase);

    public bool HasInlineSettings => Input("HasInline").Length > 0;

    /// <summary>Whether the settings come from a file above the project, and so are meant for others too.</summary>
    public bool HasSharedSettings => Input("IsShared").Length > 0;

    /// <summary>Whether the package is referenced privately, so that other projects do not get the runtime.</summary>
    public bool HidesRuntime => Input("HidesRuntime").Length > 0;

    public bool IsOnlyWeaver => inputs.Count(line => line.StartsWith("Weaver=", StringComparison.Ordinal)) == 1;

    /// <summary>The key with which the compiler signed the assembly, if it really did.</summary>
    public byte[]? PrivateKey =>
        Input("Key") is { Length: > 0 } path
        && File.ReadAllBytes(path) is { Length: > 12 } key
        && System.Text.Encoding.ASCII.GetString(key, 8, 4) == "RSA2"
            ? key
            : null;

    /// <summary>Visual Basic keeps DEBUG out of its constants, and separates those with commas.</summary>
    public List<string> Symbols(IEnumerable<string> constants) =>
        [
            .. constants.SelectMany(list => list.Split(',')).Select(constant => constant.Split('=')[0]),
            .. Input("DefineDebug").Equals("true", StringComparison.OrdinalIgnoreCase)
                ? ["DEBUG"]
                : Array.Empty<string>(),
        ];

    public Version? FrameworkVersion =>
        Version.TryParse(Input("FrameworkVersion").TrimStart('v'), out var version) ? version : null;

    public string RuntimeIdentifier => Input("RuntimeIdentifier");

    public SharedFrameworks Frameworks =>
        FrameworkVersion is { } version
            ? SharedFrameworks.Installed(Input("Shared"), Input("Frameworks").Split(','), version)
            : new([]);

    /// <summary>Woven assemblies of the shared frameworks, which the build adds to the output.</summary>
    public string Borrowed => Path.Combine(folder, "frameworks");

    /// <summary>Their entries for the program's <c>deps.json</c>.</summary>
    public string BorrowedEntries => Path.Combine(folder, "frameworks.txt");

    public string Dependencies => Path.Combine(folder, "dependencies");

    /// <summary>Lists the originals of the woven dependencies, which become inputs of the next compilation.</summary>
    public string DependencySources => Path.Combine(folder, "dependency-sources.txt");

    /// <summary>Fody gives no warning a code, and makes each an error where the compiler's are. So the build logs these.</summary>
    public void WriteWarnings(IEnumerable<LogEntry> warnings)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllLines(
            Path.Combine(folder, "warnings.txt"),
            warnings.Select(warning =>
                string.Join(
                    "\t",
                    warning.Code,
                    warning.Position is { } point
                        ? $"{point.Document.Url}({point.StartLine},{point.StartColumn})"
                        : "RecursionWeaver",
                    Regex.Replace(warning.Text, @"[\p{Cc}]", " ")
                )
            )
        );
    }

    /// <summary>For the warnings that concern packing.</summary>
    public void WriteOutcome(bool traces, bool isStandalone)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllText(
            Path.Combine(folder, "outcome.txt"),
            traces ? "Trace"
                : isStandalone ? "Standalone"
                : "Guard"
        );
    }

    private string Input(string name) =>
        inputs.FirstOrDefault(line => line.StartsWith($"{name}=", StringComparison.Ordinal))?.Substring(name.Length + 1)
        ?? "";
}

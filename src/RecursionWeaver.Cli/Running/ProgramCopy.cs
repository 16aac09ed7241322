using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Redirection;
using RecursionWeaver.Weaving.Assemblies;

namespace RecursionWeaver.Cli.Running;

/// <summary>
/// The temporary folder from which a woven program's code is loaded. It holds nothing but code. The program is given
/// the paths of its real folder, and works there.
/// </summary>
internal sealed partial class ProgramCopy(InputFolder input, Terminal terminal) : IDisposable
{
    private static readonly string Helper = typeof(Redirected).Assembly.Location;

    /// <summary>The files that the tool has made, once the program may have added others.</summary>
    private Dictionary<string, DateTime>? made;

    /// <summary>Without links, since that is how .NET reports the folder of a program.</summary>
    public string Root { get; } = RealPath.Of(Directory.CreateTempSubdirectory("rweave-").FullName);

    private List<string> Code => field ??= [.. input.Files.Where(file => CodeFile().IsMatch(file) || IsLauncher(file))];

    public void Fill() => FolderCopy.MakeOf(input, Root, Code);

    /// <summary>After the weaving, makes the code see the real folder.</summary>
    public void Redirect(WeaveCache cache)
    {
        var realRoot = RealPath.Of(input.Root);
        var listing = Code.Except(input.Borrowed)
            .Select(file => CodeCopy.Line(file, input.PathOf(file), IsWoven(file)))
            .ToList();
        File.WriteAllLines(Path.Combine(Root, CodeCopy.ListingName), listing.Prepend(realRoot));

        var configs = input.Files.Where(file => InputFolder.HasExtension(file, RuntimeConfig.Extension)).ToList();
        var exes = input.Files.Where(file => InputFolder.HasExtension(file, ".exe") && !IsLauncher(file)).ToList();
        foreach (var folder in exes.Select(Path.GetDirectoryName).Append("").Distinct())
        {
            File.Copy(Helper, Path.Combine(Root, folder!, Path.GetFileName(Helper)), overwrite: true);
        }

        configs.ForEach(AddStartupHook);
        var hasStartupHook = !exes.Contains(input.Program!);
        var redirector = new PathRedirector(hasStartupHook);
        using var references = new ReferenceFinder(input);
        foreach (var file in input.Candidates.Except(input.Borrowed).Except(input.FrameworkFiles()))
        {
            var path = Path.Combine(Root, file);
            try
            {
                if (redirector.Applies(path))
                {
                    cache.Transform(path, $"redirected {hasStartupHook}", () => redirector.Rewrite(path, references));
                }
            }
            catch (Exception exception) when (exception is not (OutOfMemoryException or UnauthorizedAccessException))
            {
                if (exception is not UnweavableException { Kind: Unweavable.NothingToWeave })
                {
                    terminal.Warn(
                        $"{file} cannot be rewritten, so it sees its code in a temporary folder: {exception.Message}"
                    );
                }
            }
        }

        made = Listing();
    }

    /// <summary>Lets the tool change the code again, after the program has run.</summary>
    public void Change(Action change)
    {
        var before = Listing();
        try
        {
            change();
        }
        finally
        {
            Listing().Except(before).ToList().ForEach(file => made![file.Key] = file.Value);
        }
    }

    /// <summary>Removes what the tool made. Whatever the program has put here is the user's, and stays.</summary>
    public void Dispose()
    {
        var warnings = Path.Combine(Root, CodeCopy.WarningsName);
        try
        {
            (File.Exists(warnings) ? File.ReadLines(warnings) : []).Distinct().ToList().ForEach(terminal.Warn);
            File.Delete(warnings);
            var children = Directory.GetFiles(Root, $"*{CodeCopy.ChildEnding}");
            if (children.Select(Path.GetFileNameWithoutExtension).FirstOrDefault(IsRunning) is { } child)
            {
                terminal.Note(
                    $"Process {child}, which the program started, still runs. Its woven code stays in {Root}."
                );
                return;
            }

            Array.ForEach(children, File.Delete);
            made?.Where(file => File.GetLastWriteTimeUtc(file.Key) == file.Value)
                .ToList()
                .ForEach(file => File.Delete(file.Key));
            if (made is not null && FolderCopy.Entries(Root).FirstOrDefault(entry => entry is FileInfo) is { } left)
            {
                terminal.Warn(
                    $"The program wrote beside the temporary copy of its code. That is kept: {left.FullName}"
                );
                return;
            }

            Directory.Delete(Root, recursive: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            terminal.Warn($"{Root} is still in use, and is left behind.");
        }
    }

    /// <summary>Code, and the files that the runtime and ASP.NET Core look for beside it.</summary>
    [GeneratedRegex(
        @"\.(dll|exe|pdb|dylib|so(\.\d+)*|(exe|dll)\.config|(deps|runtimeconfig(\.dev)?|staticwebassets\.runtime)\.json)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex CodeFile();

    public static bool IsRunning(string? processId)
    {
        try
        {
            using var process = Process.GetProcessById(int.Parse(processId!, CultureInfo.InvariantCulture));
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private Dictionary<string, DateTime> Listing() =>
        Directory.GetFiles(Root, "*", SearchOption.AllDirectories).ToDictionary(file => file, File.GetLastWriteTimeUtc);

    private bool IsLauncher(string file) =>
        File.Exists(
            input.PathOf($"{(InputFolder.HasExtension(file, ".exe") ? file[..^4] : file)}{RuntimeConfig.Extension}")
        );

    private bool IsWoven(string file) =>
        input.Candidates.Contains(file) && !FileHash.AreSame(input.PathOf(file), Path.Combine(Root, file));

    /// <summary>In the file, since a variable would pass to programs that have nothing to do with this one.</summary>
    private void AddStartupHook(string config)
    {
        var path = Path.Combine(Root, config);
        if (HostJson.Read(path) is { } whole && whole["runtimeOptions"] is JsonObject options)
        {
            var properties = options["configProperties"] ??= new JsonObject();
            var hook = Path.Combine(Root, Path.GetFileName(Helper));
            properties["STARTUP_HOOKS"] = $"{hook}{Path.PathSeparator}{properties["STARTUP_HOOKS"]}".TrimEnd(
                Path.PathSeparator
            );
            properties["System.StartupHookProvider.IsSupported"] = true;
            File.WriteAllText(path, whole.ToJsonString());
        }
    }
}

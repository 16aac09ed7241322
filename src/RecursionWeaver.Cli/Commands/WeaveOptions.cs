using System.CommandLine;
using System.Xml.Linq;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Commands;

/// <summary>
/// The options that <c>weave</c>, <c>run</c> and <c>test</c> share. They are laid over the root of the configuration file.
/// </summary>
internal sealed class WeaveOptions
{
    private readonly Mode defaultMode;
    private readonly Dictionary<string, Option<string>> settings;
    private readonly Option<string[]> includes = new("--include")
    {
        Description = "Weave only methods that match, such as 'Shop.*'. May be repeated.",
        HelpName = "pattern",
    };
    private readonly Option<string[]> excludes = new("--exclude")
    {
        Description = "Leave methods that match as they are. May be repeated.",
        HelpName = "pattern",
    };
    private readonly Option<string[]> frameworks = FrameworkOption();
    private readonly Option<string> file = new("--config")
    {
        Description = "A FodyWeavers.xml with further settings.",
        HelpName = "file",
    };

    public WeaveOptions(Command command, Mode defaultMode)
    {
        this.defaultMode = defaultMode;
        settings = new()
        {
            ["Mode"] = new("--mode")
            {
                HelpName = "guard|trace|off",
                Description =
                    $"Limits only, or limits and recording. Default: {defaultMode.ToString().ToLowerInvariant()}.",
            },
            ["MaxDepth"] = new("--max-depth")
            {
                HelpName = "depth",
                Description = "The deepest allowed call of a method, counted from 0.",
            },
            ["MaxCalls"] = new("--max-calls")
            {
                HelpName = "count",
                Description = "How many calls one outermost call may make.",
            },
            ["Timeout"] = new("--timeout")
            {
                HelpName = "time",
                Description = "How long one outermost call may go on, such as 500ms or 2s.",
            },
            ["OnOverflow"] = new("--on-overflow")
            {
                HelpName = "throw|continue",
                Description = "Refuse a call when the stack runs low, or go on with a fresh stack. Default: throw.",
            },
            ["MaxStack"] = new("--max-stack")
            {
                HelpName = "size",
                Description = "All the stack that one recursion may take across threads. Default: 256MB.",
            },
            ["Capture"] = new("--capture")
            {
                HelpName = "none|values|snapshot",
                Description = "How much of each call's values is recorded. Default: values.",
            },
            ["Timing"] = new("--timing")
            {
                HelpName = "adaptive|on|off",
                Description =
                    "Whether calls are timed. Default: adaptive, which estimates where they are many and fast.",
            },
            ["Runtime"] = new("--runtime")
            {
                HelpName = "shared|none",
                Description = "With none, the guards depend on nothing but the framework. Default: shared.",
            },
        };
        foreach (var option in settings.Values.Concat<Option>([includes, excludes, frameworks, file]))
        {
            command.Add(option);
        }
    }

    public static Option<string[]> FrameworkOption() =>
        new("--framework")
        {
            Description =
                "Also take assemblies of .NET itself, such as System.Linq or 'System.Xml.*'. May be repeated.",
            HelpName = "assembly",
        };

    /// <summary>The input, with the framework assemblies that were asked for.</summary>
    public InputFolder Open(string path, ParseResult parsed, WeaverConfiguration configuration)
    {
        var input = new InputFolder(path);
        AddFrameworks(input, parsed, configuration);
        return input;
    }

    public void AddFrameworks(InputFolder input, ParseResult parsed, WeaverConfiguration configuration) =>
        FrameworkChoice.AddTo(input, parsed.GetValue(frameworks) ?? [], configuration.Dependencies);

    /// <returns>The configuration, and a text that changes whenever it does.</returns>
    public (WeaverConfiguration Configuration, string Fingerprint) Read(ParseResult parsed)
    {
        var given = Settings.Empty;
        foreach (var (name, option) in settings)
        {
            var syntax = SettingSyntax.All.Single(known => known.Name == name);
            if (parsed.GetValue(option) is { } text)
            {
                given = syntax.Parse(text.Trim())?.Over(given)
                    ?? throw new BadInputException($"{option.Name} '{text}' is not valid. Use {syntax.Valid}.");
            }
        }

        var path = parsed.GetValue(file);
        var element = path is null ? new XElement(ConfigurationFile.ElementName) : ConfigurationFile.Load(path);
        element.Add(Rules("Include", parsed.GetValue(includes)), Rules("Exclude", parsed.GetValue(excludes)));

        var log = new WeaveLog();
        var read = ConfigurationReader.Read(element, defaultMode == Mode.Trace ? ["DEBUG"] : [], forcedMode: "", log);
        return log.HasErrors
            ? throw new BadInputException(
                $"{path ?? "The options"}: {string.Join(' ', log.Entries.Select(entry => entry.Text))}"
            )
            : (
                read with
                {
                    Root = given.Over(read.Root).OfTool(),
                    ForcedMode = given.Mode,
                },
                $"{defaultMode} {given} {element}"
            );
    }

    private static IEnumerable<XElement> Rules(string name, string[]? patterns) =>
        (patterns ?? []).Select(pattern => new XElement(name, new XAttribute("Method", pattern)));
}

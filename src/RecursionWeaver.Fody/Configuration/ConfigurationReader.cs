using System.Xml.Linq;

namespace RecursionWeaver.Weaving.Configuration;

/// <summary>Reads the <c>RecursionWeaver</c> element of <c>FodyWeavers.xml</c>.</summary>
internal sealed class ConfigurationReader
{
    private readonly WeaveLog log;
    private readonly IReadOnlyList<string> symbols;
    private readonly List<IncludeRule> includes = [];
    private readonly List<OverrideRule> overrides = [];
    private readonly List<MethodPattern> excludes = [];
    private readonly List<DependencyRule> dependencies = [];
    private Settings settings;

    private ConfigurationReader(XElement root, IReadOnlyList<string> symbols, WeaveLog log)
    {
        (this.log, this.symbols) = (log, symbols);
        settings = SettingsOf(root);
    }

    /// <param name="root">The element.</param>
    /// <param name="symbols">The build's conditional compilation symbols.</param>
    /// <param name="forcedMode">The text of the <c>RecursionWeaverMode</c> property, which may be empty.</param>
    /// <param name="log">Takes the errors.</param>
    public static WeaverConfiguration Read(
        XElement root,
        IReadOnlyList<string> symbols,
        string forcedMode,
        WeaveLog log
    )
    {
        var reader = new ConfigurationReader(root, symbols, log);
        foreach (var element in root.Elements())
        {
            reader.Add(element);
        }

        return new WeaverConfiguration
        {
            Root = reader.settings,
            IsDebug = reader.IsDefined("DEBUG"),
            ForcedMode = reader.ForcedMode(forcedMode),
            Includes = reader.includes,
            Overrides = reader.overrides,
            Excludes = reader.excludes,
            Dependencies = reader.dependencies,
        };
    }

    private static string? Optional(XElement element, string name) =>
        element
            .Attributes()
            .FirstOrDefault(attribute => SettingSyntax.Same(attribute.Name.LocalName, name))
            ?.Value.Trim();

    private void Add(XElement element)
    {
        switch (element.Name.LocalName.ToUpperInvariant())
        {
            case "WHEN":
                var conditional = SettingsOf(element, "Symbol");
                settings = IsDefined(Required(element, "Symbol")) ? conditional.Over(settings) : settings;
                break;
            case "INCLUDE":
                includes.Add(new(Pattern(element), Always(element), SettingsOf(element, "Method", "Always")));
                break;
            case "OVERRIDE":
                overrides.Add(new(Pattern(element), SettingsOf(element, "Method")));
                break;
            case "EXCLUDE":
                excludes.Add(Exclusion(element));
                break;
            case "DEPENDENCY":
                dependencies.Add(new(Required(element, "Assembly"), SettingsOf(element, "Assembly")));
                break;
            default:
                Reject(
                    element,
                    "this element is unknown. The valid ones are When, Include, Exclude, Dependency, Override."
                );
                break;
        }

        if (element.HasElements)
        {
            Reject(element, "this element takes settings as attributes, and no elements inside it.");
        }
    }

    private bool IsDefined(string symbol) => symbols.Any(defined => SettingSyntax.Same(defined.Trim(), symbol));

    /// <summary>An error starts with "Mode", which makes it the property's name.</summary>
    private Mode? ForcedMode(string property) =>
        property.Trim().Length == 0
            ? null
            : SettingSyntax.Read([("Mode", property)], [], text => log.Error($"RecursionWeaver{text}")).Mode;

    private Settings SettingsOf(XElement element, params string[] otherNames)
    {
        if (element.Nodes().OfType<XText>().FirstOrDefault(text => text.Value.Trim().Length > 0) is { } stray)
        {
            Reject(element, $"the text '{stray.Value.Trim()}' means nothing here. Settings are attributes.");
        }

        var attributes = element
            .Attributes()
            .Where(attribute => !attribute.IsNamespaceDeclaration && attribute.Name.Namespace == XNamespace.None)
            .Select(attribute => (attribute.Name.LocalName, attribute.Value));
        return SettingSyntax.Read(attributes, otherNames, text => Reject(element, text));
    }

    private MethodPattern Pattern(XElement element) => new(Required(element, "Method"));

    private MethodPattern Exclusion(XElement element)
    {
        foreach (var extra in element.Attributes().Where(other => !SettingSyntax.Same(other.Name.LocalName, "Method")))
        {
            Reject(element, $"'{extra.Name.LocalName}' is not valid here. The only valid one is Method.");
        }

        return Pattern(element);
    }

    private bool Always(XElement element)
    {
        var text = Optional(element, "Always") ?? bool.FalseString;
        if (!bool.TryParse(text, out var always))
        {
            Reject(element, $"Always=\"{text}\" is not valid. Use true or false.");
        }

        return always;
    }

    private string Required(XElement element, string name)
    {
        var value = Optional(element, name) ?? "";
        if (value.Length == 0)
        {
            Reject(element, $"{name}=\"…\" is missing.");
        }

        return value;
    }

    private void Reject(XElement element, string text) => log.Error($"<{element.Name.LocalName}>: {text}");
}

using System.Xml.Linq;

namespace RecursionWeaver.Weaving.Configuration;

/// <summary>Reads the <c>RecursionWeaver</c> element of <c>FodyWeavers.xml</c>.</summary>
internal sealed class ConfigurationReader
{
    private readonly WeaveLog log;

    private ConfigurationReader(WeaveLog log) => this.log = log;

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
        bool IsDefined(string symbol) => symbols.Any(defined => SettingSyntax.Same(defined.Trim(), symbol));

        var reader = new ConfigurationReader(log);
        var settings = reader
            .SettingsOf(root)
            .Over(new Settings { Mode = IsDefined("DEBUG") ? Mode.Trace : Mode.Guard });
        var (includes, excludes, dependencies) = (
            new List<IncludeRule>(),
            new List<MethodPattern>(),
            new List<DependencyRule>()
        );
        foreach (var element in root.Elements())
        {
            switch (element.Name.LocalName.ToUpperInvariant())
            {
                case "WHEN":
                    var conditional = reader.SettingsOf(element, "Symbol");
                    settings = IsDefined(reader.Required(element, "Symbol")) ? conditional.Over(settings) : settings;
                    break;
                case "INCLUDE":
                    includes.Add(
                        new(
                            reader.Pattern(element),
                            reader.Always(element),
                            reader.SettingsOf(element, "Method", "Always")
                        )
                    );
                    break;
                case "EXCLUDE":
                    excludes.Add(reader.Exclusion(element));
                    break;
                case "DEPENDENCY":
                    dependencies.Add(new(reader.Required(element, "Assembly"), reader.SettingsOf(element, "Assembly")));
                    break;
                default:
                    reader.Reject(
                        element,
                        "this element is unknown. The valid ones are When, Include, Exclude, Dependency."
                    );
                    break;
            }

            if (element.HasElements)
            {
                reader.Reject(element, "this element takes settings as attributes, and no elements inside it.");
            }
        }

        return new WeaverConfiguration
        {
            Root = settings,
            ForcedMode =
                forcedMode.Trim().Length == 0
                    ? null
                    : SettingSyntax.Read([("Mode", forcedMode)], [], text => log.Error($"RecursionWeaver{text}")).Mode,
            Includes = includes,
            Excludes = excludes,
            Dependencies = dependencies,
        };
    }

    private static string? Optional(XElement element, string name) =>
        element
            .Attributes()
            .FirstOrDefault(attribute => SettingSyntax.Same(attribute.Name.LocalName, name))
            ?.Value.Trim();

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

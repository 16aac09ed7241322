using System.Xml;
using System.Xml.Linq;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The <c>FodyWeavers.xml</c> that <c>--config</c> names.</summary>
internal static class ConfigurationFile
{
    public const string ElementName = "RecursionWeaver";

    public static XElement Load(string path)
    {
        // Editors change a file's encoding and leave its declaration, so the byte-order mark is believed first.
        var text = File.Exists(path) ? File.ReadAllText(path) : throw new BadInputException($"{path} does not exist.");
        if (text.AsSpan().ContainsAny('\uFFFD', '\0'))
        {
            throw new BadInputException(
                $"{path} is neither UTF-8 nor UTF-16 with a byte-order mark. Save it as UTF-8."
            );
        }

        return Parse(text, path).Descendants().FirstOrDefault(IsOurs)
            ?? throw new BadInputException($"{path} has no <{ElementName}> element.");
    }

    private static bool IsOurs(XElement element) => SettingSyntax.Same(element.Name.LocalName, ElementName);

    private static XDocument Parse(string text, string path)
    {
        try
        {
            var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit };
            using var reader = XmlReader.Create(new StringReader(text.TrimStart()), settings);
            return XDocument.Load(reader);
        }
        catch (XmlException exception)
        {
            throw new BadInputException($"{path} is not well-formed XML: {exception.Message}");
        }
    }
}

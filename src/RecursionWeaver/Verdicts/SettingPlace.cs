using System.Text.RegularExpressions;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>Says where a setting is changed, for the way in which a method was woven.</summary>
internal static class SettingPlace
{
    private const string FileName = "FodyWeavers.xml";
    private const string Mention = "(?<verb>[Ss]et )?(?<name>Capture|OnOverflow|Mode)=\"(?<value>\\w+)\"";

    /// <summary>The same advice, with the flag or the file that its settings belong to.</summary>
    public static string AddTo(string advice, MethodDescription method)
    {
        if (!advice.Contains("=\"") || Regex.Match(advice, Mention) is not { Success: true } first)
        {
            return advice;
        }

        return method.Source == SettingSource.Tool
            ? Regex.Replace(advice, Mention, AsFlag).Replace("MaxDepth", Flag("MaxDepth"))
            : $"{advice} {first.Groups["name"].Value} goes {Where(method, "on <RecursionWeaver>")}.";
    }

    /// <summary>An <c>Override</c> wins over whichever element gave the limit.</summary>
    public static string OfLimit(string name, MethodDescription method) =>
        method.Source == SettingSource.Tool
            ? $"To change the limit, give rweave another {Flag(name)}."
            : $"To change the limit, set {name} {Where(method, $"on an <Override Method=\"{method.Name}\" />")}.";

    private static string Flag(string name) => "-" + Regex.Replace(name, "[A-Z]", "-$0").ToLowerInvariant();

    private static string AsFlag(Match mention) =>
        (mention.Groups["verb"] is { Success: true } verb ? $"{(verb.Value[0] == 'S' ? "Give" : "give")} rweave " : "")
        + $"{Flag(mention.Groups["name"].Value)} {mention.Groups["value"].Value.ToLowerInvariant()}";

    private static string Where(MethodDescription method, string element) =>
        SafeText.Escape(
            method.Source switch
            {
                SettingSource.Attribute => $"on the [Recursive] attribute that covers {Words.Name(method)}",
                SettingSource.ProjectProperty => $"{element} in the project's WeaverConfiguration property",
                SettingSource.DependencyElement => "on the <Dependency> element that names this library",
                _ when FileFor(method.File) is { } file => $"{element} in {file}",
                _ =>
                    $"in the build of the project that holds {Words.Name(method)}. For a package, that is its author's",
            }
        );

    /// <returns>Null where the method's source is not on this machine.</returns>
    private static string? FileFor(string? source)
    {
        try
        {
            // A trace may come from anyone, and looking at a network path would contact its host.
            if (source is null or ['/' or '\\', '/' or '\\' or '?', ..] || !File.Exists(source))
            {
                return null;
            }

            string? project = null;
            for (var folder = Path.GetDirectoryName(source); folder?.Length > 0; folder = Path.GetDirectoryName(folder))
            {
                if (Path.Combine(folder, FileName) is var file && File.Exists(file))
                {
                    return file;
                }

                project ??= Directory.GetFiles(folder, "*.*proj").Length > 0 ? folder : null;
            }

            return $"a new file {Path.Combine(project ?? Path.GetDirectoryName(source)!, FileName)}, "
                + "which holds <Weavers><RecursionWeaver /></Weavers>";
        }
        catch (SystemException)
        {
            return null;
        }
    }
}

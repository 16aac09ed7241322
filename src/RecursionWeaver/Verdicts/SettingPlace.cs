using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>Says where a setting is changed, for the way in which a method was woven.</summary>
internal static class SettingPlace
{
    private static readonly (string Name, string Value)[] Advised =
    [
        ("Capture", "Values"),
        ("Capture", "Snapshot"),
        ("Mode", "Guard"),
        ("Mode", "Trace"),
        ("OnOverflow", "Continue"),
    ];

    /// <summary>The same advice, with the flag or the file that its settings belong to.</summary>
    /// <param name="advice">The advice.</param>
    /// <param name="method">The method that it is about.</param>
    /// <param name="findFile">Names the settings file for a source file. The runtime has none, as it reads no disk.</param>
    public static string AddTo(string advice, MethodDescription method, Func<string?, string?>? findFile = null)
    {
        var mentioned = Advised.Where(setting => advice.Contains(Written(setting))).ToList();
        if (mentioned.Count == 0)
        {
            return advice;
        }

        var names = mentioned.Select(setting => setting.Name).Distinct().ToList();
        return method.Source == SettingSource.Tool
            ? mentioned.Aggregate(advice, WithFlag).Replace("MaxDepth", Flag("MaxDepth"))
            : $"{advice} {string.Join(" and ", names)} {(names.Count == 1 ? "goes" : "go")} {Where(method, "on <RecursionWeaver>", findFile)}.";
    }

    /// <summary>An <c>Override</c> wins over whichever element gave the limit.</summary>
    public static string OfLimit(string name, MethodDescription method) =>
        method.Source == SettingSource.Tool
            ? $"To change the limit, give rweave another {Flag(name)}."
            : $"To change the limit, set {name} {Where(method, $"on an <Override Method=\"{method.Name}\" />")}.";

    private static string Written((string Name, string Value) setting) => $"{setting.Name}=\"{setting.Value}\"";

    private static string Flag(string name) =>
        "-"
        + string.Concat(
            name.Select(letter => char.IsUpper(letter) ? $"-{char.ToLowerInvariant(letter)}" : $"{letter}")
        );

    private static string WithFlag(string advice, (string Name, string Value) setting)
    {
        var (written, flag) = (Written(setting), $"{Flag(setting.Name)} {setting.Value.ToLowerInvariant()}");
        return advice
            .Replace($"Set {written}", $"Give rweave {flag}")
            .Replace($"set {written}", $"give rweave {flag}")
            .Replace(written, flag);
    }

    private static string Where(MethodDescription method, string element, Func<string?, string?>? findFile = null) =>
        SafeText.Escape(
            method.Source switch
            {
                SettingSource.Attribute => $"on the [Recursive] attribute that covers {Words.Name(method)}",
                SettingSource.ProjectProperty => $"{element} in the project's WeaverConfiguration property",
                SettingSource.DependencyElement => "on the <Dependency> element that names this library",
                _ when findFile?.Invoke(method.File) is { } file => $"{element} in {file}",
                _ => $"{element} in the FodyWeavers.xml of the project that holds {Words.Name(method)}",
            }
        );
}

using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>Says how a setting is changed, for the way in which a method was woven.</summary>
/// <param name="Method">The method.</param>
/// <param name="FindFile">Names the settings file for a source file.</param>
internal sealed record SettingWords(MethodDescription Method, Func<string?, string?>? FindFile = null)
{
    /// <summary>A clause such as <c>give rweave --mode guard</c>.</summary>
    public string Set(string name, string value) =>
        Method.Source == SettingSource.Tool
            ? $"give rweave {Flag(name)} {value.ToLowerInvariant()}"
            : $"set {name}=\"{value}\" {Where("on <RecursionWeaver>")}";

    /// <summary>An <c>Override</c> wins over whichever element gave the limit.</summary>
    public string ChangeLimit(string name) =>
        Method.Source == SettingSource.Tool
            ? $"To change the limit, give rweave another {Flag(name)}."
            : $"To change the limit, set {name} {Where($"on an <Override Method=\"{Method.Name}\" />")}.";

    private static string Flag(string name) =>
        "-"
        + string.Concat(
            name.Select(letter => char.IsUpper(letter) ? $"-{char.ToLowerInvariant(letter)}" : $"{letter}")
        );

    private string Where(string element) =>
        SafeText.Escape(
            Method.Source switch
            {
                SettingSource.Attribute => $"on the [Recursive] attribute that covers {Phrases.Name(Method)}",
                SettingSource.ProjectProperty => $"{element} in the project's WeaverConfiguration property",
                SettingSource.DependencyElement => "on the <Dependency> element that names this library",
                _ when FindFile?.Invoke(Method.File) is { } file => $"{element} in {file}",
                _ => $"{element} in the FodyWeavers.xml of the project that holds {Phrases.Name(Method)}",
            }
        );
}

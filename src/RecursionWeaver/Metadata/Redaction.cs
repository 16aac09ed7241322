using System.Collections.Concurrent;

namespace RecursionWeaver.Metadata;

/// <summary>Decides by name which values are withheld.</summary>
internal sealed class Redaction
{
    public const string TupleNamesAttribute = "TupleElementNamesAttribute";

    private const string NoDefaults = "none";
    private const int LongestKey = 200;

    private static readonly string[] Defaults =
    [
        "*password*",
        "*passwd*",
        "*passphrase*",
        "pwd",
        "*secret*",
        "*apikey*",
        "*credential*",
        "*accesstoken*",
        "*authtoken*",
        "*refreshtoken*",
        "*privatekey*",
        "*connectionstring*",
        "authorization",
    ];

    private static readonly ConcurrentDictionary<string, Redaction> BySetting = new();

    private readonly (string Text, int Letters)[] patterns;

    private Redaction(string setting)
    {
        var given = setting.Split(',', ';').Select(pattern => Bare(pattern.Trim())).Where(p => p.Length > 0).ToList();
        var withoutDefaults = given.RemoveAll(p => p.Equals(NoDefaults, StringComparison.OrdinalIgnoreCase)) > 0;
        patterns =
        [
            .. given
                .Concat(withoutDefaults ? [] : Defaults)
                .Select(text => (text, text.Count(letter => letter != '*'))),
        ];
    }

    public static Redaction Of(string setting) => BySetting.GetOrAdd(setting, text => new Redaction(text));

    /// <summary>Most names are too short for most patterns, so that is looked at first.</summary>
    public bool Hides(string name)
    {
        var bare = Bare(name);
        return Array.Exists(patterns, pattern => bare.Length >= pattern.Letters && Wildcards.Match(pattern.Text, bare));
    }

    /// <summary>Whether the value under a key is withheld. A long key is no name, and would be slow to match.</summary>
    public bool HidesKey(object? key) =>
        (key is Enum ? key.ToString() : key) is string { Length: <= LongestKey } name && Hides(name);

    private static string Bare(string name) => name.Replace("_", "").Replace("-", "");
}

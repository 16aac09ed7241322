using System.Globalization;
using System.Text.RegularExpressions;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Configuration;

/// <summary>
/// The name of a setting and how its value is written, in XML, attributes and the tool's options alike.
/// </summary>
/// <param name="Name">The name.</param>
/// <param name="Valid">What may be written, for messages.</param>
/// <param name="Parse">Gives the layer that holds just this value, or null if the text is not valid.</param>
internal sealed record SettingSyntax(string Name, string Valid, Func<string, Settings?> Parse)
{
    public static readonly IReadOnlyList<SettingSyntax> All =
    [
        Choice<Mode>(value => new() { Mode = value }),
        Limit("MaxDepth", 0, int.MaxValue - 1, value => new() { MaxDepth = (int)value }),
        Limit("MaxCalls", 1, long.MaxValue, value => new() { MaxCalls = value }),
        new("Timeout", "a time with its unit, such as 500ms, 2s, 5min or 00:00:02, or None", ParseTimeout),
        Choice<OnOverflow>(value => new() { OnOverflow = value }),
        new("MaxStack", "a size with its unit, from 64KB to 64GB, such as 512KB, 256MB or 2GB", ParseMaxStack),
        Choice<Runtime>(value => new() { Runtime = value }),
        Choice<Capture>(value => new() { Capture = value }),
        Choice<Timing>(value => new() { Timing = value }),
        new("Redact", "name patterns separated by commas", text => new() { Redact = text }),
        Limit("BreakAtDepth", 0, int.MaxValue, value => new() { BreakAtDepth = (int)value }),
        Number("SnapshotDepth", 1, MethodOptions.GreatestSnapshotDepth, value => new() { SnapshotDepth = (int)value }),
        Number("SnapshotItems", 1, 10_000, value => new() { SnapshotItems = (int)value }),
        Number("SnapshotBytes", 64, MethodOptions.GreatestSnapshotBytes, value => new() { SnapshotBytes = (int)value }),
        MemberName("BreakWhen", text => new() { BreakWhen = text }),
        MemberName("Requires", text => new() { Requires = text }),
        MemberName("Ensures", text => new() { Ensures = text }),
        MemberName("Decreases", text => new() { Decreases = text }),
    ];

    /// <summary>Reads names and values, reporting each that is wrong.</summary>
    /// <param name="given">The names and values.</param>
    /// <param name="otherNames">Names that are valid in this place besides the settings, which are passed over.</param>
    /// <param name="reject">Takes the text of an error.</param>
    public static Settings Read(
        IEnumerable<(string Name, string Value)> given,
        string[] otherNames,
        Action<string> reject
    )
    {
        var settings = Settings.Empty;
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, value) in given)
        {
            if (!seen.Add(name))
            {
                reject($"{name} is given twice.");
            }
            else if (All.FirstOrDefault(known => Same(known.Name, name)) is { } syntax)
            {
                var layer = syntax.Parse(value.Trim());
                if (layer is null)
                {
                    reject($"{syntax.Name}=\"{value}\" is not valid. Use {syntax.Valid}.");
                }

                settings = layer?.Over(settings) ?? settings;
            }
            else if (!otherNames.Any(other => Same(other, name)))
            {
                string[] valid = [.. otherNames, .. All.Select(known => known.Name)];
                reject(
                    $"'{name}' is not a setting. Did you mean {Suggestions.Nearest(name, valid)[0]}? "
                        + $"The valid ones are {string.Join(", ", valid)}."
                );
            }
        }

        return settings;
    }

    public static bool Same(string left, string right) => left.Equals(right, StringComparison.OrdinalIgnoreCase);

    private static SettingSyntax Choice<T>(Func<T, Settings> layer)
        where T : struct, Enum
    {
        var values = (T[])Enum.GetValues(typeof(T));
        return new(
            typeof(T).Name,
            $"one of {string.Join(", ", values)}",
            text => values.Where(value => Same(value.ToString(), text)).Select(layer).FirstOrDefault()
        );
    }

    private static SettingSyntax Number(string name, long least, long most, Func<long, Settings> layer) =>
        new(
            name,
            most >= int.MaxValue - 1 ? $"a whole number from {least} up" : $"a whole number from {least} to {most}",
            text =>
                long.TryParse(text.Replace("_", ""), NumberStyles.None, CultureInfo.InvariantCulture, out var value)
                && value >= least
                && value <= most
                    ? layer(value)
                    : null
        );

    private static SettingSyntax Limit(string name, long least, long most, Func<long, Settings> layer)
    {
        var number = Number(name, least, most, layer);
        return new(
            name,
            $"{number.Valid}, or None",
            text => IsNone(text) ? layer(MethodOptions.Unlimited) : number.Parse(text)
        );
    }

    private static SettingSyntax MemberName(string name, Func<string, Settings> layer) =>
        new(name, "the name of a method", text => text.Length > 0 ? layer(text) : null);

    private static bool IsNone(string text) => Same(text, "None");

    private static Settings? ParseMaxStack(string text) =>
        Regex.Match(text.ToUpperInvariant(), @"^([0-9]{1,9}(?:\.[0-9]+)?)\s*([KMG])I?B$") is { Success: true } match
        && double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            * (1L << (10 * ("KMG".IndexOf(match.Groups[2].Value[0]) + 1)))
            is >= 1L << 16
                and <= 1L << 36
                and var bytes
            ? new() { MaxStackBytes = (long)bytes }
            : null;

    private static Settings? ParseTimeout(string text) =>
        IsNone(text) ? new() { TimeoutMilliseconds = MethodOptions.Unlimited }
        : Milliseconds(text) is >= 1 and <= int.MaxValue and var time ? new() { TimeoutMilliseconds = (int)time }
        : null;

    /// <summary>
    /// A bare number is refused: it would be days to TimeSpan, and seconds or milliseconds to people.
    /// </summary>
    public static double? Milliseconds(string text)
    {
        var match = Regex.Match(text.ToLowerInvariant(), @"^([0-9]+(?:\.[0-9]+)?)\s*(ms|s|m|min|h)$");
        if (match.Success)
        {
            var unit = match.Groups[2].Value switch
            {
                "ms" => 1,
                "s" => 1000,
                "h" => 3_600_000,
                _ => 60_000,
            };
            return double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * unit;
        }

        return text.Split(':').Length == 3 && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out var span)
            ? span.TotalMilliseconds
            : null;
    }
}

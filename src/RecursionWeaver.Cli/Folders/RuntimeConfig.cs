using System.Text.Json.Nodes;

namespace RecursionWeaver.Cli.Folders;

/// <summary>What a program's <c>runtimeconfig.json</c> says.</summary>
/// <param name="Frameworks">The shared frameworks that it runs on, with the least version of each.</param>
internal sealed record RuntimeConfig(List<(string Name, Version Version)> Frameworks)
{
    public const string Extension = ".runtimeconfig.json";

    /// <summary>Whether the program is for .NET 8 or later.</summary>
    public bool IsModern => Frameworks.Exists(framework => framework.Version.Major >= 8);

    /// <summary>A file that is missing or damaged names no framework. The host reports that.</summary>
    public static RuntimeConfig Of(string program)
    {
        try
        {
            var options = HostJson.Read(Path.ChangeExtension(program, Extension))?["runtimeOptions"];
            JsonNode?[] named = [options?["framework"], .. options?["frameworks"]?.AsArray() ?? []];
            return new([
                .. named
                    .OfType<JsonNode>()
                    .Select(one => ($"{one["name"]}", Version.Parse($"{one["version"]}".Split('-')[0]))),
            ]);
        }
        catch (Exception exception)
            when (exception is InvalidOperationException or FormatException or ArgumentException)
        {
            return new([]);
        }
    }
}

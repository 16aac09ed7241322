using System.Text.Json;
using System.Text.Json.Nodes;

namespace RecursionWeaver.Cli.Folders;

/// <summary>Reads the files that tell .NET how to start a program, as leniently as .NET does.</summary>
internal static class HostJson
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
    };

    /// <returns>Null for a file that is missing or damaged.</returns>
    public static JsonObject? Read(string path)
    {
        try
        {
            return File.Exists(path)
                ? JsonNode.Parse(File.ReadAllText(path), documentOptions: Lenient) as JsonObject
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

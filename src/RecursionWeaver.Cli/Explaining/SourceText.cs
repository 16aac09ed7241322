using System.Security.Cryptography;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Reads statements from source files, where those are still the ones that were compiled.</summary>
internal sealed class SourceText
{
    private const int MostLines = 6;

    private readonly Dictionary<Document, string[]> files = [];

    public string? Of(Statement statement)
    {
        if (statement.Document is not { } document)
        {
            return null;
        }

        var lines = files.TryGetValue(document, out var known) ? known : files[document] = Read(document);
        var own = lines.Skip(statement.Line - 1).Take(Math.Clamp(statement.EndLine - statement.Line + 1, 1, MostLines));
        return string.Join(' ', own.Select(WithoutComment)).Replace('\t', ' ') is [_, ..] text ? text : null;
    }

    private static string WithoutComment(string line)
    {
        var start = line.LastIndexOf("//", StringComparison.Ordinal);
        return (start >= 0 && line.IndexOf('"', start) < 0 ? line[..start] : line).Trim();
    }

    private static string[] Read(Document document)
    {
        try
        {
            var bytes = document.EmbeddedSource is [_, ..] embedded ? embedded : File.ReadAllBytes(document.Url);
            var algorithm =
                document.HashAlgorithm == DocumentHashAlgorithm.SHA1
                    ? HashAlgorithmName.SHA1
                    : HashAlgorithmName.SHA256;
            using var reader = new StreamReader(new MemoryStream(bytes));
            return CryptographicOperations.HashData(algorithm, bytes).AsSpan().SequenceEqual(document.Hash)
                ? reader.ReadToEnd().ReplaceLineEndings("\n").Split('\n')
                : [];
        }
        catch (Exception exception)
            when (exception is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            return [];
        }
    }
}

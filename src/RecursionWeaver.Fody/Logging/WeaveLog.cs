using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Logging;

namespace RecursionWeaver.Weaving;

internal sealed record LogEntry(bool IsError, string Text, SequencePoint? Position, string? Code = null);

/// <summary>Gathers warnings and errors, so that one build shows them all.</summary>
internal sealed class WeaveLog
{
    public List<LogEntry> Entries { get; } = [];

    public bool HasErrors => Entries.Exists(entry => entry.IsError);

    public static bool IsSuppressed(string code, SequencePoint? position, SourceMethod method) =>
        position is not null
        && Suppressions.Find(code, position.Document.Url, position.StartLine, method.Position?.StartLine ?? 0)
            is not null;

    public void Warn(string text, SourceMethod? method = null) => Entries.Add(new(false, text, method?.Position));

    /// <summary>A warning with a code, which can be suppressed and never fails a build.</summary>
    public void Advise(string code, string text, SequencePoint? position, SourceMethod method)
    {
        if (!IsSuppressed(code, position, method))
        {
            Entries.Add(new(false, position is null ? $"{method.Name}: {text}" : text, position, code));
        }
    }

    public void Error(string text, SourceMethod? method = null) => Entries.Add(new(true, text, method?.Position));
}

using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving;

internal sealed record LogEntry(bool IsError, string Text, SequencePoint? Position);

/// <summary>Gathers warnings and errors, so that one build shows them all.</summary>
internal sealed class WeaveLog
{
    public List<LogEntry> Entries { get; } = [];

    public bool HasErrors => Entries.Exists(entry => entry.IsError);

    public void Warn(string text, SourceMethod? method = null) => Entries.Add(new(false, text, method?.Position));

    public void Error(string text, SourceMethod? method = null) => Entries.Add(new(true, text, method?.Position));
}

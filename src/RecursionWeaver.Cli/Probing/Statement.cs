using Mono.Cecil.Cil;

namespace RecursionWeaver.Cli.Probing;

/// <summary>Where an instruction stands in the source.</summary>
/// <param name="Method">The method's full name.</param>
/// <param name="Document">Null without symbols.</param>
/// <param name="Line">The first line or, without symbols, a number that tells it from the method's other statements.</param>
/// <param name="EndLine">The last line.</param>
internal sealed record Statement(string Method, Document? Document, int Line, int EndLine)
{
    public bool IsSameLine(Statement other) =>
        Line == other.Line && Document?.Url == other.Document?.Url && (Document is not null || Method == other.Method);
}

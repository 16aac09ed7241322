using RecursionWeaver.Metadata;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Guards;

/// <summary>A woven method that has been called in this process.</summary>
internal sealed class Site(MethodDescription method, MethodOptions options)
{
    /// <summary>Stands for the method in the trace. Methods that are called first get the shortest.</summary>
    public readonly int Id = ProcessDefinitions.Add(method);

    public readonly bool IsTimed = method.Has(MethodTraits.Timed);

    /// <summary>The room that one record of this method needs in a buffer.</summary>
    public readonly int RecordBytes = Values.ValueWriter.RecordBytes(method, options);

    public MethodDescription Method => method;

    public MethodOptions Options => options;

    public Redaction Redaction => field ??= Redaction.Of(options.Redact);
}

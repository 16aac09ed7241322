using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Emits the calls that add values to an open record, in the order that <c>CallValues</c> reads them.
/// </summary>
/// <param name="planned">The method.</param>
/// <param name="recorder">Pushes the recorder.</param>
internal sealed class ValueEmitter(PlannedMethod planned, Func<Il, Il> recorder)
{
    private readonly MethodDescription method = planned.Plan.Description;
    private readonly RuntimeApi api = planned.Api;

    public static bool IsSpan(TypeReference type) =>
        type is GenericInstanceType { Namespace: "System", Name: "Span`1" or "ReadOnlySpan`1" } && type.IsFramework();

    public Il Entry(Il il, CallSources sources) => State(il, sources, everything: true, atEntry: true);

    public Il Exit(Il il, CallSources sources, ValueSource? result) =>
        State(Result(il, result), sources, method.Has(MethodTraits.Snapshots), atEntry: false);

    /// <summary>The result of a method such as <c>GetPassword</c> is withheld too.</summary>
    public Il Result(Il il, ValueSource? result) =>
        result is not null && method.HasResult ? Named(il, method.ShortName, result, atEntry: false) : il;

    private Il State(Il il, CallSources sources, bool everything, bool atEntry)
    {
        if (everything && method.HasReceiver)
        {
            Value(recorder(il), sources.Receiver!, atEntry);
        }

        for (var index = 0; method.Has(MethodTraits.Values) && index < method.Parameters.Count; index++)
        {
            var parameter = method.Parameters[index];
            var isOut =
                planned.Method.Parameters[index] is { IsOut: true, IsIn: false, ParameterType.IsByReference: true };
            if (atEntry && isOut)
            {
                recorder(il).Call(api.CaptureUnavailable);
            }
            else if (everything || parameter.Traits == ParameterTraits.Writable)
            {
                Named(il, parameter.Name, sources.Arguments[index]!, atEntry);
            }
        }

        return il;
    }

    private Il Named(Il il, string name, ValueSource source, bool atEntry) =>
        planned.Plan.Redacted.Contains(name)
            ? recorder(il).Call(api.CaptureRedacted)
            : Value(recorder(il), source, atEntry);

    private Il Value(Il il, ValueSource source, bool atEntry)
    {
        var type = source.Type.Referent();
        return type switch
        {
            // To read memory that the program would not may kill the process.
            _ when planned.Plan.Source.UsesRawMemory && (source.Type.IsByReference || (IsSpan(type) && !atEntry)) =>
                il.Call(api.CaptureUnavailable),
            GenericInstanceType span when IsSpan(span) => source
                .Address(il)
                .Op(OpCodes.Conv_U)
                .Call(api.CaptureSpan.Instantiate(span.GenericArguments)),
            PointerType or FunctionPointerType when !source.Type.IsByReference => source
                .Load(il)
                .Op(OpCodes.Conv_U)
                .Call(api.For(api.CaptureValue, planned.Method.Module.TypeSystem.UIntPtr)),
            _ when atEntry && planned.Plan.IsRefStruct(type) => source
                .Address(il.Text(TypeText.Of(type)).Op(OpCodes.Ldtoken, type))
                .Op(OpCodes.Conv_U)
                .Call(api.CaptureOnStack),
            _ when !planned.Plan.CanBeOnHeap(type) => il.Text(TypeText.Of(type)).Call(api.CaptureOpaque),
            _ when source.Type.IsByReference => source.Load(il).Call(api.For(api.CaptureValueAt, type)),
            { MetadataType: MetadataType.Int32 } => source.Load(il).Call(api.CaptureNumber),
            GenericInstanceType optional when optional.IsFramework("System", "Nullable`1") => source
                .Load(il)
                .Call(api.CaptureOptional(optional.ElementType).Instantiate(optional.GenericArguments)),
            { IsValueType: true } or GenericParameter => source.Load(il).Call(api.For(api.CaptureValue, type)),
            _ => source.Load(il).Call(api.CaptureReference),
        };
    }
}

using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;

namespace RecursionWeaver.Cli.Queries;

/// <summary>What the names in a condition stand for, in the calls of one method.</summary>
internal static class Variables
{
    /// <summary>As in <c>call.depth</c>, for where a method has an argument of the same name.</summary>
    public const string Qualifier = "call";

    public static readonly string[] OfEveryCall = ["result", "method", "depth", "outcome", "duration"];

    private static readonly Operand[] Outcomes =
    [
        .. Enum.GetValues<CallOutcome>().Select(outcome => Operand.OfConstant(Output.JsonOutput.Word(outcome))),
    ];

    public static IEnumerable<string> OutcomeWords => Outcomes.Select(outcome => (string)outcome.Value!.Value!);

    public static OperandOf Constant(Operand value) => (in _) => value;

    /// <returns>Null where the method has no such argument.</returns>
    public static OperandOf? Argument(TracedMethod method, string name)
    {
        var index = method.Description.PlaceOf(name);
        index = index < 0 && name == "this" && method.Description.HasReceiver ? 0 : index;
        if (index < 0)
        {
            return null;
        }

        // In a snapshot, a value may refer to an object in an earlier one.
        return method.HasSnapshots
            ? (in call) => Decoded(call.Entry, index, method)
            : (in call) => Read(call.Entry, index, method);
    }

    public static OperandOf OfCall(TracedMethod method, string name) =>
        name switch
        {
            "result" when method.Description.HasResult => (in call) =>
                call.Outcome == CallOutcome.Returned ? Awaited(Read(call.Exit, 0, method)) : Operand.Absent,
            "method" => Constant(Operand.OfConstant(method.Description.Name)),
            "depth" => (in call) => new(call.Depth, null),
            "outcome" => (in call) => call.Outcome is { } outcome ? Outcomes[(int)outcome] : Operand.Absent,
            "duration" when method.IsTimed => (in call) =>
                call.Outcome is null
                    ? Operand.Absent
                    : new(method.ToTime(call.Ticks).Ticks * TimeSpan.NanosecondsPerTick, null),
            "duration" => Constant(Operand.Unrecorded),
            _ => Constant(Operand.Absent),
        };

    /// <summary>A method that is not async may still return a task.</summary>
    private static Operand Awaited(Operand result) =>
        result.Value?.TypeName?.StartsWith("System.Threading.Tasks.", StringComparison.Ordinal) == true
        && result.Value.TypeName.Contains("Task<", StringComparison.Ordinal)
            ? result.Member("Result")
            : result;

    private static Operand Read(in ArraySegment<byte> values, int index, TracedMethod method) =>
        RawValues.TryGetInteger(values, index, out var number)
            ? new(number, null)
            : Decoded(RawValues.At(values, index), 0, method);

    private static Operand Decoded(ArraySegment<byte> values, int index, TracedMethod method) =>
        ValueDecoder.Decode(values, method.Definitions) is var all && index < all.Count
            ? Operand.Of(all[index])
            : Operand.Unrecorded;
}

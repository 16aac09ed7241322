using RecursionWeaver.Format;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Decoding;

/// <summary>The values of an entry or an exit, matched with what they stand for.</summary>
internal sealed class CallValues
{
    private readonly List<TraceValue> values;
    private readonly List<NamedValue> arguments = [];
    private int next;

    private CallValues(ArraySegment<byte> bytes, Definitions definitions) =>
        values = ValueDecoder.Decode(bytes, definitions);

    public TraceValue? Result { get; private set; }

    public TraceValue? Receiver { get; private set; }

    /// <summary>The arguments that the author declared.</summary>
    public IReadOnlyList<NamedValue> Arguments => arguments;

    /// <summary>The receiver, the arguments and the captured variables: all that a call can depend on.</summary>
    public List<NamedValue> State { get; } = [];

    /// <summary>The values of the state, then the result.</summary>
    public IEnumerable<TraceValue> All => State.Select(variable => variable.Value).Append(Result).OfType<TraceValue>();

    /// <summary>An entry holds the receiver, then every argument.</summary>
    public static CallValues AtEntry(MethodDescription method, ArraySegment<byte> bytes, Definitions definitions)
    {
        var entry = new CallValues(bytes, definitions);
        entry.TakeState(method, everything: true);
        return entry;
    }

    /// <summary>
    /// An exit holds the result, then the writable arguments or, with snapshots, all that an entry does.
    /// </summary>
    public static CallValues AtExit(MethodDescription method, ArraySegment<byte> bytes, Definitions definitions)
    {
        var exit = new CallValues(bytes, definitions);
        exit.Result = method.HasResult ? exit.Take() : null;
        exit.TakeState(method, method.Has(MethodTraits.Snapshots));
        return exit;
    }

    private TraceValue? Take() => next < values.Count ? values[next++] : null;

    private void TakeState(MethodDescription method, bool everything)
    {
        if (everything && method.HasReceiver && (Receiver = Take()) is not null)
        {
            State.Add(new NamedValue("this", Receiver));
        }

        foreach (var parameter in method.Parameters)
        {
            if ((everything || parameter.Traits == ParameterTraits.Writable) && Take() is { } value)
            {
                var argument = new NamedValue(parameter.Name, value);
                State.Add(argument);
                if (!parameter.IsHidden)
                {
                    arguments.Add(argument);
                }
            }
        }
    }
}

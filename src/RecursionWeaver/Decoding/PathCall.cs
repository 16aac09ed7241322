using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Decoding;

/// <summary>One call on the way from the outermost to the innermost, with what is known of its values.</summary>
internal sealed class PathCall(
    MethodDescription method,
    ArraySegment<byte> values = default,
    Definitions? definitions = null
)
{
    /// <summary>As <see cref="Line"/>: the JIT has inlined frames here, so other calls may have come before the next.</summary>
    public const int Inlined = -1;

    private const int LongestArguments = 200;

    public MethodDescription Method => method;

    /// <summary>The number of the call site in the caller that made this call, or 0 where it is not known.</summary>
    public int CalledFrom { get; init; }

    /// <summary>For a frame of the stack: the line that it has come to, or 0.</summary>
    public int Line { get; init; }

    public StateSample? Sample { get; init; }

    public bool HasValues =>
        Sample is not null
        || values.Count > 0
        || (
            definitions is not null
            && method.Parameters.Count == 0
            && method.Has(MethodTraits.Values)
            && !method.HasReceiver
        );

    /// <summary>Whether it is known what its objects held, or it has none.</summary>
    public bool IsSampled => Sample?.IsDeep == true;

    /// <summary>Its sample, together with what its entry recorded.</summary>
    public StateSample State => field ??= values.Count == 0 ? Sample ?? new([]) : Joined();

    public CallValues Entry => field ??= CallValues.AtEntry(method, values, definitions!);

    /// <summary>Whether <c>this</c> is a closure in its entry, and the object that it has captured in a sample.</summary>
    public bool HasClosure => values.Count > 0 && Entry.State.Any(IsClosure);

    /// <summary>The call as a tree shows it.</summary>
    public string AsRecorded => SafeText.Shorten(TreeText.Call(method, Entry), 200);

    public override string ToString() => Spelled(Arguments.Select(name => State.Find(name)?.ToString()));

    /// <summary>The same, with the strings that a sample leaves out.</summary>
    public string WithAllValues() => Sample?.Shown is { } shown ? Spelled(shown) : ToString();

    /// <summary>The receiver is shown only where nothing else tells one call from the next.</summary>
    public static IEnumerable<string> ShownOf(MethodDescription method) =>
        method
            .Parameters.Where(one => one.Traits != ParameterTraits.Hidden)
            .Select(one => one.Name)
            .Distinct()
            .DefaultIfEmpty("this");

    private IEnumerable<string> Arguments => ShownOf(method);

    private static bool IsClosure(NamedValue one) =>
        one.Value.TypeName?.EndsWith("closure", StringComparison.Ordinal) == true;

    private string Spelled(IEnumerable<string?> shown)
    {
        var known = Arguments
            .Zip(shown, (name, value) => string.IsNullOrEmpty(value) ? null : $"{name}: {value}")
            .OfType<string>()
            .Select(argument => SafeText.Shorten(SafeText.Escape(argument), LongestArguments - 1))
            .ToList();
        var room = LongestArguments;
        var fitting = known.TakeWhile(argument => (room -= argument.Length) >= 0).ToList();
        var isWhole = fitting.Count == known.Count && (known.Count > 0 || Arguments.First() == "this");
        return $"{SafeText.Shorten(SafeText.Escape(method.ShortName), LongestArguments)}({string.Join(", ", isWhole ? fitting : [.. fitting, "…"])})";
    }

    private StateSample Joined()
    {
        // A closure stands for the variables in it, which only a sample has.
        var recorded = Entry
            .State.Where(one => Sample is null || !IsClosure(one))
            .SelectMany(one => Reading.Of(one.Name, one.Value))
            .ToList();
        if (Sample is null)
        {
            return new([.. recorded]) { IsDeep = false };
        }

        Reading Labelled(Reading sampled) =>
            sampled is { Label: "", Owner: "" } && recorded.Find(one => one.Path == sampled.Path) is { } twin
                ? sampled with
                {
                    Label = twin.Label,
                }
                : sampled;
        var roots = new HashSet<string>(Sample.Roots.Select(root => root.Path));
        return new(
            [.. recorded.Where(one => !roots.Contains(one.Path.Split('.')[0])), .. Sample.Readings.Select(Labelled)]
        );
    }
}

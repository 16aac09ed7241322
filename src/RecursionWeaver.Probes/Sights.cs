using System.Globalization;
using System.Runtime.CompilerServices;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Values;

namespace RecursionWeaver.Probes;

/// <summary>The values of one recording. What can change is read at once, and the rest only if the recording is saved.</summary>
internal sealed class Sights
{
    private readonly Redaction redaction = Redaction.Of(Orders.Current.Redact);
    private readonly Dictionary<object, string> firstLabels = new(SameObject.Instance);
    private readonly Dictionary<object, Seen> described = new(SameObject.Instance);

    public IEnumerable<object> Objects => firstLabels.Keys;

    /// <returns>The length of a collection.</returns>
    public int? Glance(object? value)
    {
        if (!Keys.HasIdentity(value))
        {
            return null;
        }

        if (!firstLabels.ContainsKey(value!))
        {
            firstLabels[value!] = Label(value!);
        }

        return TypeShape.Of(value!.GetType()).Count(value);
    }

    public Seen Describe(object? value, int? length)
    {
        if (value is null)
        {
            return new(SeenKind.Null, 0, 0, "null", "");
        }

        var seen = described.TryGetValue(value, out var known) ? known : described[value] = Describe(value);
        return length is { } count ? new(SeenKind.Collection, seen.Key, count, seen.Type, seen.Type) : seen;
    }

    private Seen Describe(object value)
    {
        var (key, label, type) = (Keys.Of(value), Label(value), ValueText.ShortType(TypeNames.Of(value.GetType())));
        return value switch
        {
            bool flag => new(SeenKind.Flag, key, flag ? 1 : 0, label, type),
            string text => new(SeenKind.Text, key, text.Length, label, type),
            Type named => new(SeenKind.Plain, key, TypeNames.NestingOf(named), label, nameof(Type)),
            not ValueType => new(SeenKind.Object, key, 0, firstLabels[value] == label ? label : type, type),
            IConvertible number and not (char or Enum or DateTime) when Contents.IsPlain(value) => new(
                SeenKind.Number,
                key,
                number.ToDouble(CultureInfo.InvariantCulture),
                label,
                type
            ),
            _ when FrameworkTypes.IsPair(value.GetType()) && Contents.Of(value, redaction).Any(part => part.IsHidden) =>
                new(SeenKind.Redacted, key, 0, type, type),
            _ => new(SeenKind.Plain, key, 0, label, type),
        };
    }

    private string Label(object value) =>
        value is char letter
            ? $"'{Text.SafeText.Escape($"{letter}")}'"
            : Contents.Label(value, redaction, withText: true);

    private sealed class SameObject : IEqualityComparer<object>
    {
        public static readonly SameObject Instance = new();

        public new bool Equals(object x, object y) => x == y;

        public int GetHashCode(object value) => RuntimeHelpers.GetHashCode(value);
    }
}

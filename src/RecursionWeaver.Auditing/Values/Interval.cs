using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Values;

/// <summary>The numbers that a value may be.</summary>
internal readonly record struct Interval(double Least, double Most)
{
    public static readonly Interval All = new(double.NegativeInfinity, double.PositiveInfinity);
    public static readonly Interval Empty = new(double.PositiveInfinity, double.NegativeInfinity);
    public static readonly Interval Lengths = new(0, double.PositiveInfinity);

    public bool IsEmpty => Least > Most;

    /// <summary>Whether it rests on a default, in place of which a caller may set something else.</summary>
    public bool IsDefault { get; init; }

    public static Interval Of(double number) => new(number, number);

    /// <summary>All that fits a type of whole numbers.</summary>
    public static Interval? OfType(TypeReference type) =>
        type.Referent().MetadataType switch
        {
            MetadataType.Boolean => new(0, 1),
            MetadataType.Byte => new(0, byte.MaxValue),
            MetadataType.SByte => new(sbyte.MinValue, sbyte.MaxValue),
            MetadataType.Int16 => new(short.MinValue, short.MaxValue),
            MetadataType.UInt16 or MetadataType.Char => new(0, ushort.MaxValue),
            MetadataType.Int32 => new(int.MinValue, int.MaxValue),
            MetadataType.UInt32 => new(0, uint.MaxValue),
            MetadataType.Int64 or MetadataType.IntPtr => new(long.MinValue, long.MaxValue),
            MetadataType.UInt64 or MetadataType.UIntPtr => new(0, ulong.MaxValue),
            _ => null,
        };

    /// <summary>Whether nothing but the size of a type ends it on one side.</summary>
    public bool IsOpen(bool upward) => IsEmpty || (Least != Most && (upward ? Most : -Least) >= int.MaxValue / 2);

    public Interval Or(Interval other) => With(other, Math.Min(Least, other.Least), Math.Max(Most, other.Most));

    public Interval And(Interval other) => With(other, Math.Max(Least, other.Least), Math.Min(Most, other.Most));

    public Interval Extreme(bool isLeast, Interval other) =>
        isLeast
            ? With(other, Math.Min(Least, other.Least), Math.Min(Most, other.Most))
            : With(other, Math.Max(Least, other.Least), Math.Max(Most, other.Most));

    public Interval Apply(Op op, Interval other) =>
        op switch
        {
            _ when IsEmpty || other.IsEmpty => All,
            Op.Add => With(other, Least + other.Least, Most + other.Most),
            Op.Subtract => With(other, Least - other.Most, Most - other.Least),
            Op.Multiply when Least >= 0 && other.Least > 0 && Most > 0 => With(
                other,
                Least * other.Least,
                Most * other.Most
            ),
            Op.Divide when Least >= 0 && other.Least >= 1 => With(other, 0, Most / other.Least),
            Op.ShiftRight when Least >= 0 => With(other, 0, Most),
            Op.Remainder when other.Least > 0 => With(other, Least >= 0 ? 0 : -other.Most, other.Most),
            Op.And when other.Least >= 0 => With(other, 0, other.Most),
            _ => op.IsComparison() ? new(0, 1) : All,
        };

    /// <summary>The numbers that may stand in this relation to one of the interval.</summary>
    public Interval Admitted(Op comparison) =>
        comparison switch
        {
            _ when IsEmpty => All,
            Op.Less => this with { Least = All.Least, Most = Most - 1 },
            Op.LessOrEqual => this with { Least = All.Least },
            Op.Greater => this with { Least = Least + 1, Most = All.Most },
            Op.GreaterOrEqual => this with { Most = All.Most },
            Op.Equal => this,
            _ => All,
        };

    private Interval With(Interval other, double least, double most) =>
        new(least, most) { IsDefault = IsDefault || other.IsDefault };
}

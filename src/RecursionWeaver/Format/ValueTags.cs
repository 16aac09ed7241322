using System.Runtime.CompilerServices;

namespace RecursionWeaver.Format;

internal static class ValueTags
{
    public const int VariableInteger = -1;
    public const int LengthPrefixed = -2;

    /// <summary>The number of bytes after a tag, or which way to find it. The commonest are tested first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LengthAfter(ValueTag tag) =>
        tag is ValueTag.Int32 or ValueTag.Int64
            ? VariableInteger
            : tag switch
            {
                ValueTag.UInt64 or ValueTag.Char or ValueTag.Again => VariableInteger,
                ValueTag.Single => sizeof(float),
                ValueTag.Double => sizeof(double),
                ValueTag.Decimal => sizeof(decimal),
                >= ValueTag.Text and < ValueTag.SmallInteger => LengthPrefixed,
                _ => 0,
            };
}

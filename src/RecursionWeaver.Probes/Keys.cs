using System.Globalization;
using RecursionWeaver.Values;

namespace RecursionWeaver.Probes;

/// <summary>Makes the key of a <see cref="Seen"/>, without running the program's code.</summary>
internal static class Keys
{
    private const int DeepestStruct = 4;

    public static bool HasIdentity(object? value) => value is not (null or string or Type or ValueType);

    public static long Of(object? value, int levels = DeepestStruct) =>
        value switch
        {
            null => 0,
            string text => Hash(text),
            not ValueType => Origins.NumberOf(value),
            DateTime time => Mix(1, time.Ticks),
            double number => Mix(2, BitConverter.DoubleToInt64Bits(number)),
            float number => Mix(2, BitConverter.DoubleToInt64Bits(number)),
            Enum => Mix(3, TypeShape.NumberOf(value)),
            _ when Contents.IsPlain(value) => Mix(4, Hash(Convert.ToString(value, CultureInfo.InvariantCulture))),
            _ when TypeShape.Of(value.GetType()).Kind == ShapeKind.Formatted => Hash(FrameworkTypes.Format(value, 0)),

            // What is not looked into is taken to differ, so that nothing is said to repeat which may not.
            _ when levels == 0 => Origins.NumberOf(value),
            _ => Contents.Of(value).Aggregate(5L, (key, part) => Mix(key, Of(part.Value, levels - 1))),
        };

    private static long Hash(string text)
    {
        var key = 6L;
        foreach (var letter in text)
        {
            key = Mix(key, letter);
        }

        return Mix(key, text.Length);
    }

    private static long Mix(long key, long next)
    {
        var mixed = unchecked((ulong)((key * 31) ^ next) * 0x9E37_79B9_7F4A_7C15);
        return (long)(mixed ^ (mixed >> 29));
    }
}

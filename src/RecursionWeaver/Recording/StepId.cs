using System.Runtime.CompilerServices;

namespace RecursionWeaver.Recording;

/// <summary>The number of an async call or an enumeration. Every step writes it, so it is kept as a record spells it.</summary>
/// <param name="Packed">Up to seven bytes, then their count. It is positive.</param>
internal readonly unsafe record struct StepId(long Packed)
{
    private const int MostBytes = 7;

    /// <summary>Numbers start over after this one, which a busy thread reaches in years.</summary>
    public const long Largest = (1L << (7 * MostBytes)) - 1;

    public long Number
    {
        get
        {
            var number = 0L;
            for (var index = 0; index < MostBytes; index++)
            {
                number |= ((Packed >> (8 * index)) & 0x7F) << (7 * index);
            }

            return number;
        }
    }

    public static StepId Of(long number)
    {
        var packed = 0L;
        var length = Format.ByteWriter.Unsigned((byte*)&packed, (ulong)number) - (byte*)&packed;
        return new(packed | (length << (8 * MostBytes)));
    }

    /// <summary>Overwrites eight bytes, in halves, since a 32-bit ARM processor cannot store more out of alignment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* WriteAt(byte* at)
    {
        *(int*)at = (int)Packed;
        *(int*)(at + sizeof(int)) = (int)(Packed >> 32);
        return at + (Packed >> (8 * MostBytes));
    }
}

using System.Runtime.CompilerServices;

namespace RecursionWeaver.Stacks;

/// <summary>
/// The addresses of one thread's stack. To test for them is several times faster than to read a thread-static field.
/// They mean that thread only while it is known to be alive, since a later thread may get the same.
/// </summary>
internal readonly struct StackRange(nuint bottom, nuint size)
{
    public bool IsHere
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => StackBounds.Here() - bottom < size;
    }
}

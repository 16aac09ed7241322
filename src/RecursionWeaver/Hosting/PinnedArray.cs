#if !NET
using System.Runtime.InteropServices;
#endif

namespace RecursionWeaver.Hosting;

/// <summary>An array that does not move, so pointers into it are valid for as long as this object is held.</summary>
internal sealed unsafe class PinnedArray<T>
    where T : unmanaged
{
#if NET
    public PinnedArray(int length) => Items = GC.AllocateArray<T>(length, pinned: true);
#else
    private GCHandle pin;

    public PinnedArray(int length) => pin = GCHandle.Alloc(Items = new T[length], GCHandleType.Pinned);

    ~PinnedArray()
    {
        // An AppDomain that unloads finalizes objects which its last finalizers may still use.
        if (pin.IsAllocated && !AppDomain.CurrentDomain.IsFinalizingForUnload() && !Environment.HasShutdownStarted)
        {
            pin.Free();
        }
    }
#endif

    public T[] Items { get; }

    public T* Start
    {
        get
        {
            fixed (T* start = Items)
            {
                return start;
            }
        }
    }
}

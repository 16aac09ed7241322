using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RecursionWeaver.Stacks;

/// <summary>Asks the operating system where this thread's stack lies. Stacks grow downward.</summary>
internal static unsafe class StackBounds
{
    /// <summary>No frame is above it, so as a limit it makes every call take the slow path.</summary>
    public static nuint Ceiling => ~(nuint)0;

    /// <summary>An address in the caller's frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    [SkipLocalsInit]
    public static nuint Here()
    {
        byte marker;
        return (nuint)(&marker);
    }

    /// <summary>
    /// The lowest usable address and the size, or <see langword="null"/> where the system does not tell.
    /// </summary>
    public static (nuint Bottom, nuint Size)? Find()
    {
        try
        {
            var (bottom, size) =
                RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? OnWindows()
                : RuntimeInformation.IsOSPlatform(OSPlatform.OSX) ? OnMac()
                : OnLinux();
            return Here() - bottom < size ? (bottom, size) : null;
        }
        catch (Exception exception) when (exception is TypeLoadException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>
    /// musl reports only the part of the main thread's stack that is mapped so far. That stack grows to its limit, of
    /// which the kernel lets arguments and the environment take a quarter.
    /// </summary>
    public static (nuint Bottom, nuint Size) Grown(nuint bottom, nuint size, nuint limit)
    {
        const ulong UsualLimit = 8 << 20;
        var certain = (nuint)(Math.Min(limit, UsualLimit) / 4 * 3);
        return size < certain / 2 ? (bottom + size - certain, certain) : (bottom, size);
    }

    private static (nuint, nuint) OnWindows()
    {
        // The last pages are the guard region, which the runtime enlarges to handle an overflow.
        const nuint GuardRegion = 24 * 1024;
        nuint low,
            high;
        GetCurrentThreadStackLimits(&low, &high);
        return (low + GuardRegion, high - low - GuardRegion);
    }

    private static (nuint, nuint) OnMac()
    {
        var thread = pthread_self();
        var size = pthread_get_stacksize_np(thread);
        return (pthread_get_stackaddr_np(thread) - size, size);
    }

    private static (nuint, nuint) OnLinux()
    {
        // The runtime keeps a page of its own above the system's guard page.
        var guardRegion = (nuint)(2 * Environment.SystemPageSize);
        var attributes = stackalloc long[32];
        if (pthread_getattr_np(pthread_self(), attributes) != 0)
        {
            return default;
        }

        nuint bottom,
            size;
        var failed = pthread_attr_getstack(attributes, &bottom, &size) != 0;
        _ = pthread_attr_destroy(attributes);
        (bottom, size) = Grown(bottom, size, failed ? 0 : MainThreadLimit());
        return failed ? default : (bottom + guardRegion, size - guardRegion);
    }

    /// <returns>How large the stack may grow, or 0 on any thread but the process's first.</returns>
    private static nuint MainThreadLimit()
    {
        const int StackResource = 3;
        var limits = stackalloc nuint[2];
        try
        {
            return gettid() == getpid() && getrlimit(StackResource, limits) == 0 ? limits[0] : 0;
        }
        catch (EntryPointNotFoundException)
        {
            return 0;
        }
    }

    [DllImport("libc")]
    private static extern int gettid();

    [DllImport("libc")]
    private static extern int getpid();

    [DllImport("libc")]
    private static extern int getrlimit(int resource, nuint* limits);

    [DllImport("kernel32")]
    private static extern void GetCurrentThreadStackLimits(nuint* low, nuint* high);

    [DllImport("libc")]
    private static extern nuint pthread_self();

    [DllImport("libc")]
    private static extern int pthread_getattr_np(nuint thread, void* attributes);

    [DllImport("libc")]
    private static extern int pthread_attr_getstack(void* attributes, nuint* bottom, nuint* size);

    [DllImport("libc")]
    private static extern int pthread_attr_destroy(void* attributes);

    [DllImport("libc")]
    private static extern nuint pthread_get_stackaddr_np(nuint thread);

    [DllImport("libc")]
    private static extern nuint pthread_get_stacksize_np(nuint thread);
}

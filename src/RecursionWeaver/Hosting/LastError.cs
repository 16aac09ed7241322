using System.Runtime.InteropServices;
#if !NET
using System.Reflection;
#endif

namespace RecursionWeaver.Hosting;

/// <summary>
/// The error of the program's last P/Invoke on this thread. The runtime's own files, waits and threads overwrite it,
/// so disposing this puts it back.
/// </summary>
internal readonly struct LastError : IDisposable
{
#if !NET
    private static readonly Action<int>? Set = (Action<int>?)
        (
            typeof(Marshal).GetMethod("SetLastPInvokeError")
            ?? typeof(Marshal).GetMethod("SetLastWin32Error", BindingFlags.Static | BindingFlags.NonPublic)
        )?.CreateDelegate(typeof(Action<int>));
#endif

    private readonly int code;

    private LastError(int code) => this.code = code;

#if NET
    public static LastError Keep() => new(Marshal.GetLastPInvokeError());

    public void Dispose() => Marshal.SetLastPInvokeError(code);
#else
    public static LastError Keep() => new(Marshal.GetLastWin32Error());

    public void Dispose() => Set?.Invoke(code);
#endif
}

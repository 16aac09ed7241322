using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. Keeps an exception from overflowing the stack on its way out.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static class Unwinding
{
    /// <summary>The filter of a woven method.</summary>
    /// <param name="thrown">A local of the filtering frame, which gives the exception and the frame's address.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static bool MustCatch(ref object? thrown) => Rethrowing.MustCatch(ref thrown);

    /// <summary>Gives back what was caught, for the frame to throw.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static object Resume(object thrown) => Rethrowing.Resume(thrown);

    /// <summary>The same, in place, since a result would take room in the frame of a Debug build.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Resume(ref object thrown) => thrown = Rethrowing.Resume(thrown);

    /// <summary>Gives the exception with which an async method is to fail.</summary>
    public static Exception ShortenAtAwait(Exception thrown) => Rethrowing.PassAwait(thrown);

    /// <summary>What assemblies woven by version 0.1 call in place of <see cref="ShortenAtAwait"/>.</summary>
    public static void PassAwait(object thrown) => Rethrowing.PassAwait((Exception)thrown);
}

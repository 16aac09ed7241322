using System.Runtime.CompilerServices;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Probes;

/// <summary>What watched code calls. An instruction is given by its index in the body, as that was without probes.</summary>
public static class Probe
{
    /// <summary>Stands for an instruction, where the value is the exception that a handler has caught.</summary>
    internal const int Caught = -1;

    /// <summary>So that there is one compiled form, whose frame always has the same size.</summary>
    private const MethodImplOptions OptimizedAtOnce = (MethodImplOptions)512;

    [ThreadStatic]
    private static Frame? innermost;

    /// <summary>A method begins or, where it has a frame already, goes on after an <c>await</c> or a <c>yield</c>.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | OptimizedAtOnce)]
    public static unsafe Frame Enter(Frame? frame, int method)
    {
        // An exception leaves frames without a word. They lay at or below this address.
        var (address, caller) = ((nuint)(&method), innermost);
        while (caller is not null && caller.Address <= address)
        {
            caller = caller.Below;
        }

        frame ??= new Frame(caller, method);

        // A step that threw may be the very one that is entered again.
        (frame.Address, frame.Below) = (address, caller == frame ? frame.Below : caller);
        return innermost = frame;
    }

    /// <summary>The frame of a state machine. An iterator that is in its first state again is a new call.</summary>
    public static Frame? Kept(Frame? frame, int state, int firstState) => state == firstState ? null : frame;

    /// <summary>A method returns, or is suspended.</summary>
    /// <returns>What stands for its frame from here on. Another thread may go on with the real one at once.</returns>
    public static Frame Leave(Frame frame, int at, bool mayGoOn)
    {
        if (frame != Frame.Left)
        {
            (innermost, frame.Below) = (frame.Below, null);
            frame.Log?.Leave(frame, at, mayGoOn);
        }

        return Frame.Left;
    }

    /// <summary>A block begins.</summary>
    public static void Block(Frame frame, int at) => frame.Log?.Add(EventKind.Block, frame, at);

    /// <summary>A handler or a filter begins.</summary>
    public static void Handler(Frame frame, int at)
    {
        innermost = frame == Frame.Left ? innermost : frame;
        frame.Log?.Add(EventKind.Handler, frame, at);
    }

    /// <summary>An instruction is about to run other code.</summary>
    public static void Reach(Frame frame, int at) => frame.Log?.Add(EventKind.Reach, frame, at);

    /// <summary>An instruction has given a value.</summary>
    public static void Value<T>(T value, Frame frame, int at) => frame.Log?.Add(EventKind.Value, frame, at, value);

    /// <summary>A value is put into an object, a collection or, with no holder, a static field.</summary>
    public static void Store<T>(object? holder, T value, int site)
    {
        if (Origins.MayNote(site))
        {
            using var error = LastError.Keep();
            Origins.NoteStore(holder, value, site, innermost?.IsInRecursion == true);
        }
    }

    /// <summary>An object has been made.</summary>
    public static void Make(object value, int site)
    {
        if (Origins.MayNote(site))
        {
            Origins.NoteMaking(value, site, innermost?.IsInRecursion == true);
        }
    }
}

using System.Runtime.ExceptionServices;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>
/// A handler runs on top of the stack that threw, so code that catches and throws at every level
/// overflows on its way out. A woven frame then catches the exception, leaves the handler, and throws it again.
/// </summary>
internal static unsafe class Rethrowing
{
    private const uint DeadStackAllowed = 48 * 1024;
    private const int AwaitsBetweenTrims = 32;

    [ThreadStatic]
    private static int awaitsSinceTrim;

    /// <summary>The filter. True only for a refusal deep below this frame, or when the stack is nearly gone.</summary>
    /// <param name="thrown">A local of the filtering frame, which gives the exception and the frame's address.</param>
    public static bool MustCatch(ref object? thrown)
    {
        var (stack, top) = (ThreadStack.Current, StackBounds.Here());
#pragma warning disable CS8500 // Only the address is used.
        fixed (object?* frame = &thrown)
#pragma warning restore CS8500
        {
            var isFarAbove = stack.Position((nuint)frame) - stack.Position(top) > DeadStackAllowed;
            return (WrapperChain.Length(thrown) is { } wrappers && (isFarAbove || wrappers > WrapperChain.MostKept))
                || (thrown is Exception && stack.IsCriticalForHandlers(top));
        }
    }

    /// <summary>
    /// Gives back what the frame is to throw. Others than refusals keep their stack trace.
    /// </summary>
    public static object Resume(object thrown)
    {
        if (WrapperChain.Length(thrown) is null)
        {
            ExceptionDispatchInfo.Capture((Exception)thrown).Throw();
        }

        WrapperChain.Shorten(thrown);
        return thrown;
    }

    /// <summary>
    /// Called as an async method fails. Each await copies the exception's whole stack trace, which is quadratic,
    /// so a refusal, which has its own folded one, is thrown afresh now and then to empty it.
    /// </summary>
    public static Exception PassAwait(Exception thrown)
    {
        WrapperChain.Shorten(thrown);
        if (thrown is RecursionLimitException refusal && ++awaitsSinceTrim % AwaitsBetweenTrims == 0)
        {
            try
            {
                throw refusal;
            }
            catch (RecursionLimitException) { }
        }

        return thrown;
    }
}

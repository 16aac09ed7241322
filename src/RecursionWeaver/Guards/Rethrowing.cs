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
    private const int WrappersFollowed = 32;

    /// <summary>Each wrapper repeats the messages inside it, so printing a long chain takes minutes.</summary>
    private const int WrappersAllowed = 2;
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
            return (Wrappers(thrown) is { } wrappers && (isFarAbove || wrappers > WrappersAllowed))
                || (thrown is Exception && stack.IsCriticalForHandlers(top));
        }
    }

    /// <summary>
    /// Gives back what the frame is to throw. Others than refusals keep their stack trace.
    /// </summary>
    public static object Resume(object thrown)
    {
        if (Wrappers(thrown) is null)
        {
            ExceptionDispatchInfo.Capture((Exception)thrown).Throw();
        }

        return Unwrapped((Exception)thrown);
    }

    /// <summary>
    /// Called as an async method fails. Each await copies the exception's whole stack trace, which is quadratic,
    /// so a refusal, which has its own folded one, is thrown afresh now and then to empty it.
    /// </summary>
    public static Exception PassAwait(Exception thrown)
    {
        var passed = Unwrapped(thrown);
        if (passed is RecursionLimitException refusal && ++awaitsSinceTrim % AwaitsBetweenTrims == 0)
        {
            try
            {
                throw refusal;
            }
            catch (RecursionLimitException) { }
        }

        return passed;
    }

    /// <summary>
    /// A refusal that was wrapped at level after level keeps only its innermost wrapper. So the handlers further out
    /// still see the type that the library below them throws.
    /// </summary>
    private static Exception Unwrapped(Exception thrown)
    {
        for (var left = Wrappers(thrown) is > WrappersAllowed and var all ? all - 1 : 0; left > 0; left--)
        {
            thrown = thrown.InnerException!;
        }

        return thrown;
    }

    /// <returns>How many exceptions are around a refusal, or null if there is none inside.</returns>
    private static int? Wrappers(object? thrown)
    {
        var cause = thrown as Exception;
        for (var wrappers = 0; cause is not null && wrappers < WrappersFollowed; wrappers++)
        {
            if (cause is RecursionLimitException)
            {
                return wrappers;
            }

            cause = cause.InnerException;
        }

        return null;
    }
}

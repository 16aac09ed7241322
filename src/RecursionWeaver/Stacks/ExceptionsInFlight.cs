using RecursionWeaver.Hosting;

namespace RecursionWeaver.Stacks;

/// <summary>
/// Tells a fault block which exception is passing, with no filter in its frame. Handlers run on top of the stack that
/// threw. So an exception that a <c>finally</c> on the way threw and caught is known by having been thrown further down.
/// </summary>
internal sealed class ExceptionsInFlight
{
    /// <summary>Less than the stack that dispatching one exception takes, and more than its steps differ by.</summary>
    private const int SameDispatchBytes = 4 * 1024;

    [ThreadStatic]
    private static ExceptionsInFlight? current;

    /// <summary>Outermost first. They are held weakly, since nothing says when one has been caught.</summary>
    private readonly List<(WeakReference Exception, nuint Position)> thrown = [];

    private bool isNoting;

    static ExceptionsInFlight() => Lifetime.Throwing += exception => current?.Note(exception);

    private static nuint Here => ThreadStack.Current.Position(StackBounds.Here());

    /// <summary>Has the exceptions of this thread noted from now on.</summary>
    public static ExceptionsInFlight OfThisThread() => current ??= new();

    public object? Passing()
    {
        ForgetBelow(Here - SameDispatchBytes, keeping: 1);
        return thrown.Count == 0 ? null : thrown[thrown.Count - 1].Exception.Target;
    }

    private void Note(Exception exception)
    {
        // With no memory left, noting it would throw again, and so on without end.
        if (isNoting)
        {
            return;
        }

        try
        {
            isNoting = true;
            var here = Here;
            ForgetBelow(here + SameDispatchBytes, keeping: 0);
            thrown.Add((new WeakReference(exception), here));
        }
        catch (OutOfMemoryException)
        {
            thrown.Clear();
        }

        isNoting = false;
    }

    private void ForgetBelow(nuint position, int keeping)
    {
        while (thrown.Count > keeping && thrown[thrown.Count - 1].Position < position)
        {
            thrown.RemoveAt(thrown.Count - 1);
        }
    }
}

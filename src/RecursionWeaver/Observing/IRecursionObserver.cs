namespace RecursionWeaver;

/// <summary>
/// Sees traced calls as they happen, on the threads that make them. Woven code that an observer calls is not
/// traced. An observer that throws is removed, with one warning.
/// </summary>
public interface IRecursionObserver
{
    /// <summary>A call has begun.</summary>
    void OnEnter(ObservedCall observed);

    /// <summary>A call has ended without an exception. The result is absent if void or not captured.</summary>
    void OnExit(ObservedCall observed, TraceValue? result);

    /// <summary>A call is being left by an exception.</summary>
    void OnThrow(ObservedCall observed, Exception exception);
}

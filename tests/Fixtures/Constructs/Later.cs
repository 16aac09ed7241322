using System.Runtime.CompilerServices;

namespace Constructs;

[AsyncMethodBuilder(typeof(LaterBuilder<>))]
public sealed class Later<T>
{
    internal TaskCompletionSource<T> Source { get; } = new();

    public TaskAwaiter<T> GetAwaiter() => Source.Task.GetAwaiter();
}

/// <summary>Unlike the framework's builders, this one does nothing about the execution context.</summary>
public sealed class LaterBuilder<T>
{
    private IAsyncStateMachine? boxed;

    public Later<T> Task { get; } = new();

    public static LaterBuilder<T> Create() => new();

    public void Start<TMachine>(ref TMachine machine)
        where TMachine : IAsyncStateMachine => machine.MoveNext();

    public void SetStateMachine(IAsyncStateMachine machine) => boxed = machine;

    public void SetResult(T result) => Task.Source.SetResult(result);

    public void SetException(Exception exception) => Task.Source.SetException(exception);

    public void AwaitOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : INotifyCompletion
        where TMachine : IAsyncStateMachine => awaiter.OnCompleted((boxed ??= machine).MoveNext);

    public void AwaitUnsafeOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : ICriticalNotifyCompletion
        where TMachine : IAsyncStateMachine => AwaitOnCompleted(ref awaiter, ref machine);
}

using System.Runtime.CompilerServices;
using static Constructs.Probe;

namespace Constructs;

public static class Awaits
{
    public static async Task<object> TaskWithResult() => await Fib(5, "unused");

    public static async Task<object> ValueTasks() => (await Sum(4), await Pooled(3));

    public static async Task<object> GenericMethodOfGenericStruct() => await new Box<string>("a").Repeat(2.5, 3);

    public static async Task<object> SiblingsInFlight() => await Fan(3);

    public static async Task<object> CustomBuilder() => await Custom(3);

    public static async Task<object> HandlersAcrossAwaits() => await Handled(3);

    public static async Task<object> LoopWithNoAwait() => await Looping(7);

    public static async Task<object> Throwing()
    {
        await Fail(3);
        return "unreachable";
    }

    public static async Task<object> Cancelled()
    {
        var task = Wait(3, new CancellationToken(canceled: true));
        await task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return task.Status;
    }

    public static async Task<object> AsyncVoid()
    {
        var done = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        Fire(3, done);
        return await done.Task;
    }

    public static async Task<object> AsyncLocalFunctionAndAmbientState()
    {
        var ambient = new AsyncLocal<int>();
        async Task<int> Down(int n)
        {
            ambient.Value += Call(n, nameof(Down));
            await Task.Yield();
            return (n == 0 ? 0 : await Down(n - 1)) + ambient.Value;
        }

        return (await Down(3), ambient.Value);
    }

    private static async Task<int> Fib(int n, string unused)
    {
        await Task.Yield();
        return Call(n) < 2 ? n : await Fib(n - 1, "left") + await Fib(n - 2, "right");
    }

    private static async ValueTask<int> Sum(int n) => Call(n) == 0 ? await Task.FromResult(0) : n + await Sum(n - 1);

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private static async ValueTask<int> Pooled(int n)
    {
        await Task.Yield();
        return Call(n) == 0 ? 0 : await Pooled(n - 1) + await Pooled(n - 1) + 1;
    }

    private static async Task<int> Fan(int n)
    {
        await Task.Yield();
        return Call(n) == 0 ? 1 : (await Task.WhenAll(Fan(n - 1), Fan(n - 1), Fan(n - 1))).Sum();
    }

    private static async Later<int> Custom(int n)
    {
        await Task.Yield();
        return Call(n) == 0 ? 0 : await Custom(n - 1) + 1;
    }

    private static async Task<int> Handled(int n)
    {
        await using var resource = new Resource($"{n}");
        try
        {
            return Call(n) == 0 ? throw new FormatException() : await Handled(n - 1);
        }
        catch (FormatException) when (Effect($"filter {n}", n == 2))
        {
            await Task.Yield();
            return n;
        }
    }

    private static async Task<int> Looping(int n)
    {
        do
        {
            n--;
        } while (n % 3 > 0);
        return Call(n) <= 0 ? 0 : Looping(n).Result + 1;
    }

    private static async Task Fail(int n)
    {
        await Task.Yield();
        await (Call(n) == 0 ? throw new TimeoutException("bottom") : Fail(n - 1));
    }

    private static async Task Wait(int n, CancellationToken token) =>
        await (Call(n) == 0 ? Task.Delay(-1, token) : Wait(n - 1, token));

    private static async void Fire(int n, TaskCompletionSource<string> done)
    {
        await Task.Yield();
        if (Call(n) == 0)
        {
            done.SetResult("done");
        }
        else
        {
            Fire(n - 1, done);
        }
    }

    private readonly struct Box<T>(T content)
    {
        public async Task<(T, TOther)> Repeat<TOther>(TOther other, int n)
        {
            await Task.Yield();
            return Call(n) == 0 ? (content, other) : await Repeat(other, n - 1);
        }
    }
}

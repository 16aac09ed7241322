using System.Runtime.CompilerServices;
using AspectInjector.Broker;

namespace RecursionWeaver.Benchmarks.Peers;

/// <summary>The hand-written counter, as AspectInjector advice.</summary>
public static class ByAspect
{
    [Counted]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
}

[Aspect(Scope.Global)]
[Injection(typeof(CountedAttribute))]
[AttributeUsage(AttributeTargets.Method)]
public sealed class CountedAttribute : Attribute
{
#pragma warning disable CA1822 // AspectInjector wants advice to be an instance method.
    [Advice(Kind.Around)]
    public object Around(
        [Argument(Source.Target)] Func<object[], object> target,
        [Argument(Source.Arguments)] object[] arguments
    )
#pragma warning restore CA1822
    {
        ByHand.Enter();
        try
        {
            return target(arguments);
        }
        finally
        {
            ByHand.Exit();
        }
    }
}

#if NET
using System.Diagnostics.Metrics;
using RecursionWeaver.Hosting;
using RecursionWeaver.Recording;
using RecursionWeaver.Stacks;
#endif

namespace RecursionWeaver.Guards;

/// <summary>The <c>RecursionWeaver</c> meter. Before .NET 8 it would need a package, so there it counts nothing.</summary>
internal static class Metrics
{
#if NET
    private static Instruments? instruments;
#endif

    public static void CountRefusal(string method, LimitKind kind) => Count(method, kind, isRefusal: true);

    public static void CountContinuation(string method) => Count(method, LimitKind.Stack, isRefusal: false);

    private static void Count(string method, LimitKind kind, bool isRefusal)
    {
#if NET
        if (Telemetry.IsInUse && instruments?.IsHeard != false)
        {
            // Listeners are the program's code, and the stack is nearly full.
            using var muting = Muting.Begin();
            Room.Run(() => (instruments ??= Instruments.Shared).Add(method, kind, isRefusal));
        }
#endif
    }

#if NET
    private sealed class Instruments
    {
        private static readonly Meter Meter = new("RecursionWeaver");

        private readonly Counter<long> refusals = Meter.CreateCounter<long>(
            "recursionweaver.refusals",
            "{call}",
            "Calls that a guard refused."
        );

        private readonly Counter<long> continuations = Meter.CreateCounter<long>(
            "recursionweaver.continuations",
            "{call}",
            "Calls that went on with a fresh stack."
        );

        public static Instruments Shared { get; } = new();

        public bool IsHeard => refusals.Enabled || continuations.Enabled;

        public Instruments Add(string method, LimitKind kind, bool isRefusal)
        {
            (isRefusal ? refusals : continuations).Add(
                1,
                new("method", method),
                new("kind", kind.ToString().ToLowerInvariant())
            );
            return this;
        }
    }
#endif
}

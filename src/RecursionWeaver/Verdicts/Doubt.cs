using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>Why it cannot be said that a recursion is endless, or that it is only deep.</summary>
internal abstract record Doubt
{
    public sealed record NoValues : Doubt;

    public sealed record Changing(Change Change, bool IsAlone) : Doubt;

    public sealed record Outside(Term Source) : Doubt;

    public sealed record Unseen(Term Target) : Doubt;

    public sealed record OtherThread(WayOut Way) : Doubt;

    /// <summary>Another recursion is open around this one, and may have made its input or used up its stack.</summary>
    public sealed record Inside(string Method, int Calls) : Doubt
    {
        private const int LeastCalls = 50;

        /// <param name="path">The full names of the methods of the open calls, outermost first.</param>
        /// <param name="cycle">Those of the inner recursion.</param>
        public static Inside? Of(IEnumerable<string> path, ICollection<string> cycle) =>
            path.TakeWhile(name => !cycle.Contains(name))
                .GroupBy(name => name, (name, calls) => new Inside(name, calls.Count()))
                .OrderByDescending(outer => outer.Calls)
                .FirstOrDefault(outer => outer.Calls >= LeastCalls);
    }
}

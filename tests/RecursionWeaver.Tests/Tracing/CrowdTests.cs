namespace RecursionWeaver.Tests.Tracing;

/// <summary>A visitor over so many kinds of node that tracing each possibly recursive method would be noise.</summary>
public sealed class CrowdTests
{
    private const int Kinds = 400;

    private static readonly string Library = new Compiler().Source(
        $$"""
        public abstract class Node { public Node Child; public abstract int Accept(int level); }
        {{string.Concat(Enumerable.Range(0, Kinds).Select(Kind))}}
        public static class S
        {
            public static int Chain() => new N1 { Child = new N2 { Child = new N3() } }.Accept(0);
            public static int Loop() { var node = new N1(); node.Child = new N2 { Child = node }; return node.Accept(0); }
            public static int Digits(int n) => n < 10 ? 1 : 1 + Digits(n / 10);
        }
        """
    );

    private static readonly Subject Thinned = new(Subject.Weave(Library, "--mode", "trace"));

    [Fact]
    public void One_method_of_each_turn_is_traced_and_certain_recursion_wholly()
    {
        var trace = Thinned.Trace("Chain");

        Assert.Equal(["N1", "N2", "N3"], Calls(trace).Select(call => call.Name[..2]));
        Assert.Equal(2, trace.Statistics.MaxDepth);
        Assert.Equal(4, Thinned.Trace("Digits", 1234).Statistics.TotalCalls);
    }

    [Fact]
    public void A_runaway_is_still_stopped_and_named()
    {
        Thinned.Throws<RecursionLimitException>("Loop");
        Assert.Equal("no-progress", Thinned.Trace("Loop").Diagnose()[0].Kind);
    }

    [Fact]
    public void Including_fewer_methods_traces_all_of_those()
    {
        var trace = new Subject(Subject.Weave(Library, "--mode", "trace", "--include", "N?.*")).Trace("Chain");

        Assert.Equal(
            ["N1.Accept", "N1.Visit", "N1.Descend", "N2.Accept"],
            Calls(trace).Take(4).Select(call => call.Name)
        );
        Assert.Equal(9, trace.Statistics.TotalCalls);
    }

    private static IEnumerable<CallNode> Calls(TraceFile trace) =>
        trace.ReadEvents().Select(next => next.Call).DistinctBy(call => call.Id);

    private static string Kind(int number) =>
        $$"""
            public class N{{number}} : Node
            {
                public override int Accept(int level) => Visit(level);
                int Visit(int level) => Descend(level);
                int Descend(int level) => 1 + (Child?.Accept(level) ?? 0);
            }

            """;
}

using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Cli.Replaying;

/// <summary>Connects a call with the instruction that made it, unless code that is not watched stood between them.</summary>
internal static class Arguments
{
    private const int LongestChain = 12;

    public static bool Fit(Node site, Routine routine) =>
        site.Operation.Callee is { } named
        && routine.Source.Definition is var entered
        && named.ParameterCount() == entered.ParameterCount()
        && (
            entered.Name.Split('.')[^1] == named.Name.Split('.')[^1]
            || (named.Name == "Invoke" && site.Operation.Target?.IsRuntime == true)
        );

    public static void Pass(WatchedCall call)
    {
        // An iterator begins to run long after it was called.
        if (
            LeadingTo(call.Via)
                .Take(call.Routine.Source.Machine is null ? 1 : LongestChain)
                .FirstOrDefault(one => Fit(one, call.Routine))
            is not { } site
        )
        {
            return;
        }

        var (method, isHoisted) = (call.Routine.Source.Definition, call.Routine.Source.Machine is not null);
        foreach (var (parameter, value) in method.Parameters.Reverse().Zip(site.Inputs.Reverse()))
        {
            call.CellOf(isHoisted ? parameter.Name : parameter).Value = value;
        }

        if (method.HasThis && site.Inputs.Length > method.ParameterCount() && site.Operation.Target?.IsRuntime != true)
        {
            call.CellOf(isHoisted ? "<>4__this" : method.Body.ThisParameter).Value = site.Inputs[0];
        }
    }

    /// <summary>The async call whose result an awaiter gives.</summary>
    public static WatchedCall? AwaitedBy(Node getResult) =>
        LeadingTo(getResult)
            .Take(LongestChain)
            .FirstOrDefault(node =>
                node.Operation.Callee?.Name is not (null or "GetResult" or "GetAwaiter" or "ConfigureAwait")
            )
            is { Callees: [var only] } site
        && Fit(site, only.Routine)
        && only.Routine.Source.Machine is not null
            ? only
            : null;

    /// <summary>A call, the one that gave its receiver, and so on.</summary>
    private static IEnumerable<Node> LeadingTo(Node? node)
    {
        for (
            ;
            node is not null;
            node = node
                    .Inputs.FirstOrDefault()
                    ?.Handovers()
                    .FirstOrDefault(one => one.Operation.OpCode.FlowControl == FlowControl.Call)
        )
        {
            yield return node;
        }
    }
}

using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Probes;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Cli.Replaying;

/// <summary>
/// Goes through the instructions of one call along the way that its events tell. It computes no value: it only notes
/// which instruction gave its operands to which.
/// </summary>
internal sealed class CallReplay(WatchedCall call, Replay replay)
{
    private readonly Operation[] code = call.Routine.Code;
    private readonly List<Node> stack = [];
    private Tests? control;
    private int next;

    /// <summary>Negative before the first block, and while the call is suspended.</summary>
    private int blockStart = -1;

    /// <summary>The last instruction that ran, until another begins.</summary>
    private Node? last;
    private Node? failed;

    public WatchedCall Call => call;

    /// <summary>The instruction that is running other code.</summary>
    public Node? Pending { get; private set; }

    public void BeginBlock(int at)
    {
        while (
            blockStart >= 0 && next < code.Length && (next == blockStart || !call.Routine.Flow.Starts.Contains(next))
        )
        {
            Execute();
        }

        Settle();
        if (last is { Operation.IsBranch: true })
        {
            last.WentTo = at;
            control = last.IsPlumbing ? control : new(last, Without(last.Operation));
        }

        Jump(at);
    }

    public void BeginHandler(int at)
    {
        var kind = call.Routine.Handlers[at];
        (failed, Pending) = (
            Pending is { Operation.Code: not (Code.Leave or Code.Endfinally or Code.Endfilter) } ? Pending : failed,
            null
        );
        stack.Clear();
        if (kind is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter)
        {
            stack.Add(new(call, code[at], failed is null ? [] : [failed], replay.Tick()));
        }

        Jump(at);
    }

    public void Reach(int at)
    {
        RunThrough(at);
        Pending = last;
    }

    public void Leave(int at)
    {
        RunThrough(at);
        (blockStart, last) = (-1, null);
        stack.Clear();
    }

    public void See(int at, Seen seen)
    {
        if (at == Probe.Caught)
        {
            failed?.Threw = seen;
            return;
        }

        RunThrough(at);
        Settle();
        var node = stack[^1];
        node.Seen = seen;

        // Code that is not watched may have changed it meanwhile.
        if (node.Source?.Seen is { } stored && !Constants.MayBe(stored, seen))
        {
            node.Source = null;
        }
    }

    private void Jump(int at) => (blockStart, next, last) = (at, at, null);

    /// <summary>Only the latest turn of a loop counts.</summary>
    private Tests? Without(Operation branch) =>
        Tests.In(control).Any(test => test.Operation == branch)
            ? Tests
                .In(control)
                .SkipWhile(test => test.Operation != branch)
                .Skip(1)
                .Reverse()
                .Aggregate((Tests?)null, (earlier, test) => new(test, earlier))
            : control;

    private void RunThrough(int at)
    {
        while (next <= at)
        {
            Execute();
        }
    }

    /// <summary>The pending call has returned.</summary>
    private void Settle()
    {
        if (Pending is { Operation.Callee: { } callee } made)
        {
            var direct = made.Callees?.Find(one => Arguments.Fit(made, one.Routine));
            made.Source ??=
                direct is { Routine.Source.Machine: null } && made.Operation.Code != Code.Newobj ? direct.Result : null;
            made.Source ??= callee.Name == "GetResult" ? Arguments.AwaitedBy(made)?.Result : null;
            var first = made.Inputs.Length - callee.ParameterCount();
            foreach (var (index, argument) in made.Inputs.Index().Where(one => one.Item.Cell is not null))
            {
                var isWritten = index < first ? callee.Name == ".ctor" : !callee.Parameters[index - first].IsIn;
                if (isWritten && direct is null)
                {
                    argument.Cell!.Value = new(call, made.Operation, [made], made.Time) { IsOutput = true };
                }
            }
        }

        Pending = null;
    }

    private void Execute()
    {
        Settle();
        var operation = code[next++];
        while (control is not null && call.Routine.Flow.JoinOf(control.Branch.Operation) == operation.Index)
        {
            control = control.Earlier;
        }

        if (operation.Code == Code.Dup && stack.Count > 0)
        {
            stack.Add(stack[^1]);
            return;
        }

        var count = Math.Min(operation.Pops, stack.Count);
        var node = last = new(call, operation, [.. stack[^count..]], replay.Tick()) { Control = control };
        stack.RemoveRange(stack.Count - count, count);
        Connect(node);
        node.IsPlumbing =
            operation.IsPlumbing
            || (
                operation.Callee is null
                && (node.Source?.IsPlumbing == true || node.Inputs.Any(input => input.IsPlumbing))
                && operation.Name is null
            );
        call.Nodes.Add(node);
        stack.AddRange(Enumerable.Repeat(node, operation.Pushes));
    }

    private void Connect(Node node)
    {
        var (operation, top) = (node.Operation, node.Inputs.LastOrDefault());
        switch (operation.Code)
        {
            case Code.Ldarg
            or Code.Ldloc
            or Code.Ldfld
            or Code.Ldsfld
            or Code.Ldobj
            or (>= Code.Ldind_I1 and <= Code.Ldind_Ref):
                node.Source = CellOf(node)?.Value;
                node.Cell = operation.Gives is null ? node.Source?.Cell : null;
                node.Seen =
                    operation is { Code: Code.Ldloc, Gives: null }
                    && node.Source?.Seen is not { Kind: SeenKind.Plain or SeenKind.Collection }
                        ? node.Source?.Seen
                        : null;
                break;
            case Code.Ldarga or Code.Ldloca or Code.Ldflda or Code.Ldsflda:
                node.Cell = CellOf(node);
                node.Source = node.Cell?.Value;
                break;
            case Code.Starg
            or Code.Stloc
            or Code.Stfld
            or Code.Stsfld
            or Code.Stobj
            or (>= Code.Stind_Ref and <= Code.Stind_R8):
                (node.Source, node.Seen, node.Cell) = (
                    top,
                    Constants.As(DeclaredType(operation), top?.Seen),
                    top?.Cell
                );
                CellOf(node)?.Value = node;
                break;
            case Code.Initobj:
                top?.Cell?.Value = node;
                break;
            case Code.Box or Code.Castclass or Code.Unbox_Any or Code.Isinst:
                (node.Source, node.Seen) = (
                    top,
                    operation.Code is Code.Isinst or Code.Unbox_Any
                        ? null
                        : Constants.As(operation.Operand as TypeReference, top?.Seen)
                );
                break;
            case Code.Ret when call.Routine.Source.Machine is null:
            case Code.Call
                when operation.Callee
                    is { Name: "SetResult", DeclaringType.Namespace: "System.Runtime.CompilerServices" }:
                (node.Source, node.Seen, call.Result) = (
                    top,
                    Constants.As(call.Routine.Source.ResultType, top?.Seen),
                    node
                );
                break;
            default:
                node.Seen = Constants.Of(operation);
                break;
        }
    }

    private static TypeReference? DeclaredType(Operation store) =>
        store.Operand switch
        {
            VariableDefinition local => local.VariableType,
            ParameterDefinition parameter => parameter.ParameterType,
            _ => store.Field?.FieldType,
        };

    private Cell? CellOf(Node node) =>
        node.Operation.Operand switch
        {
            ParameterDefinition or VariableDefinition => call.CellOf(node.Operation.Operand),
            FieldReference field when call.Routine.Hoists(field) => call.CellOf(field.Name),
            FieldReference field when node.Operation.Code is Code.Ldsfld or Code.Ldsflda or Code.Stsfld =>
                replay.CellOf(field.DeclaringType.FullName, field),
            FieldReference field => node.Inputs.FirstOrDefault() switch
            {
                { Seen.HasIdentity: true } holder => replay.CellOf(holder.Seen.Key, field),
                { Cell: { } holder } => replay.CellOf(holder, field),
                _ => null,
            },
            _ => node.Inputs.FirstOrDefault()?.Cell,
        };
}

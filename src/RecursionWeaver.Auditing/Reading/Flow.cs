using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>
/// Runs the blocks of a method, or of a <c>finally</c> clause, until nothing changes. Where ways meet, their states are
/// joined, unless a truth value that is about to be tested or returned tells them apart.
/// </summary>
internal sealed class Flow(MethodReader reader, Frame frame)
{
    private const int Other = -1;
    private const int ShortBlock = 7;

    private readonly Dictionary<Key, State> entries = [];
    private readonly SortedSet<Key> pending = [];
    private readonly List<State> exits = [];
    private readonly Instructions instructions = new(reader, frame);

    public List<State> From(Block first, State state)
    {
        Reach(first, state);
        while (pending.Count > 0 && reader.TryStep())
        {
            var key = pending.Min;
            pending.Remove(key);
            Run(frame.Routine.Blocks[key.Block], entries[key].Fork());
        }

        return Joined(exits);
    }

    private static int TruthOf(Value? value) =>
        value is Constant { Number: 0 or 1 } constant ? (int)constant.Number : Other;

    private static List<State> Joined(List<State> states) =>
        states.Count < 2
            ? states
            :
            [
                .. states
                    .GroupBy(state => TruthOf(state.Stack.LastOrDefault()))
                    .Select(alike =>
                        alike.Aggregate(
                            (all, one) =>
                            {
                                all.Join(one);
                                return all;
                            }
                        )
                    ),
            ];

    private void Run(Block block, State entry)
    {
        ReachHandlers(block, entry);
        List<State> states = [entry];
        foreach (var instruction in block.Code.TakeWhile(_ => reader.TryStep()))
        {
            if (instruction.OpCode.Code is Code.Call or Code.Callvirt or Code.Newobj)
            {
                states = Joined(
                    states is [var only]
                        ? reader.Call(frame, instruction, only)
                        : [.. states.SelectMany(state => reader.Call(frame, instruction, state))]
                );
            }
            else if (
                instruction.OpCode.FlowControl
                is not (FlowControl.Branch or FlowControl.Cond_Branch or FlowControl.Return)
            )
            {
                states.ForEach(state => instructions.Run(instruction, state));
            }
        }

        foreach (var state in states)
        {
            ReachHandlers(block, state);
            Leave(block, state);
        }
    }

    private void Leave(Block block, State state)
    {
        switch (block.Last.OpCode.Code)
        {
            case Code.Ret
                when frame.Resumption is { } place && state.Memory.Load(place) is Constant { Number: not (-1 or -2) }:
                state.Stack.Clear();
                Reach(frame.Routine.Blocks[0], state);
                break;
            case Code.Ret or Code.Endfinally:
                exits.Add(state);
                break;
            case Code.Leave or Code.Leave_S:
                state.Stack.Clear();
                AfterFinally(block, state).ForEach(after => Reach(block.Next[0], after));
                break;
            case Code.Endfilter:
                if (Operation.Truth(state.Pop(1)[0]) is var accepts && accepts != Value.Zero)
                {
                    state.Assume(accepts, frame.LineOf(block.Last));
                    Reach(block.Next[0], state);
                }

                break;
            case Code.Switch:
                var cases = state.Pop(1)[0] is Constant { Number: var index }
                    ? [block.Next[index >= 0 && index < block.Next.Count ? (int)index : ^1]]
                    : block.Next;
                cases.ForEach(next => Reach(next, state.Fork()));
                break;
            case var _ when block.Last.OpCode.FlowControl == FlowControl.Cond_Branch:
                Branch(block, state);
                break;
            default:
                if (block.DropsConstant)
                {
                    instructions.Run(block.Last.Operand as Instruction ?? block.Last.Next, state);
                }

                block.Next.ForEach(next => Reach(next, state));
                break;
        }
    }

    private void Branch(Block block, State state)
    {
        var jumps = Instructions.ConditionOf(block.Last, state);
        var stays = Operation.Not(jumps);
        if (block.Last.OpCode.Code is Code.Brfalse or Code.Brfalse_S)
        {
            (jumps, stays) = (stays, jumps);
        }

        if (jumps is Constant constant)
        {
            Reach(block.Next[constant.Number == 0 ? 1 : 0], state);
            return;
        }

        var fallen = state.Fork();
        if (jumps.IsCondition || stays.IsCondition)
        {
            var at = frame.LineOf(block.Last);
            foreach (var (side, condition) in new[] { (state, jumps), (fallen, stays) })
            {
                side.Assume(condition, at);
                if (
                    jumps is Operation { IsKnown: true, Op: not (Op.Equal or Op.NotEqual) and var op }
                    && op.IsComparison()
                )
                {
                    side.Note(new(MarkKind.Compared, jumps, at));
                }
            }
        }

        Reach(block.Next[0], state);
        Reach(block.Next[1], fallen);
    }

    private List<State> AfterFinally(Block block, State state)
    {
        List<State> states = [state];
        foreach (var (start, handler) in block.Handlers)
        {
            if (
                handler.HandlerType == ExceptionHandlerType.Finally
                && !FlowGraph.IsWithin((Instruction)block.Last.Operand, handler.TryStart, handler.TryEnd)
            )
            {
                states = [.. states.SelectMany(one => new Flow(reader, frame).From(start, one))];
            }
        }

        return states;
    }

    private void ReachHandlers(Block block, State state)
    {
        foreach (var (start, handler) in block.Handlers)
        {
            if (handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter)
            {
                var caught = state.Fork();
                caught.Stack = [Value.Unknown];
                Reach(start, caught);
            }
        }
    }

    private void Reach(Block block, State state)
    {
        var key = new Key(
            block.Index,
            TruthOf(state.Stack.LastOrDefault()),
            TruthOf(FirstLoaded(block, state.Memory)),
            frame.Resumption is { } place && state.Memory.Load(place) is Constant resumed ? resumed.Number : Other
        );
        if (entries.TryAdd(key, state) || entries[key].Join(state))
        {
            pending.Add(key);
        }
    }

    /// <summary>The variable that a short block begins with. A state machine keeps its variables in fields.</summary>
    private Value? FirstLoaded(Block block, Memory memory) =>
        (
            block.Code.Count > ShortBlock ? null : block.Code.Find(instruction => instruction.OpCode.Code != Code.Nop)
        ) switch
        {
            { } first when Terms.Family(first) == "ldloc" => memory.Load(frame.VariableOf(first)!),
            { OpCode.Code: Code.Ldarg_0, Next: { OpCode.Code: Code.Ldfld, Operand: FieldReference field } }
                when frame.Resumption is Member state => memory.Field(state.Owner, reader.SlotOf(field)),
            _ => null,
        };

    /// <summary>A block, and what tells apart the states in which it is entered.</summary>
    private readonly record struct Key(int Block, int Top, int Loaded, long Resumption) : IComparable<Key>
    {
        public int CompareTo(Key other) =>
            (Block, Top, Loaded, Resumption).CompareTo((other.Block, other.Top, other.Loaded, other.Resumption));
    }
}

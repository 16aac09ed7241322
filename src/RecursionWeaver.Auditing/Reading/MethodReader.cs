using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>
/// Runs one method on symbols in place of values, and follows its calls of small helpers. A call that is not followed is
/// taken to leave fields as they were, which whoever relies on a field has to check.
/// </summary>
internal sealed class MethodReader(SourceMethod root, AnalysedProgram program, RecursiveGroups groups) : IDisposable
{
    private const int LargestTrustedGroup = 100;

    private readonly Effort effort = Effort.For(root, program);
    private readonly Helpers helpers = new(root, program, groups);
    private readonly Dictionary<(int, int), int> frames = [];
    private readonly Dictionary<int, State> invoked = [];
    private readonly HashSet<int> escaped = [];
    private int steps;

    public MethodReading Reading { get; } = new();

    public TypeKnowledge Types => program.Types;

    public void Dispose() => helpers.Dispose();

    public MethodReading Read()
    {
        var state = new State();
        var (arguments, resumption) = Entrance.Of(root, state.Memory);
        var frame = new Frame(0, helpers.RoutineOf(root, root.Logic), null) { Resumption = resumption };
        Reading.Exits = Enter(frame, state, arguments);

        // A delegate that only a helper has called begins in the state of that call.
        foreach (var (index, called) in invoked.Where(one => !escaped.Contains(one.Key)))
        {
            Reading.Sites[index] = Reading.Sites[index] with { State = called };
        }

        return steps > effort.Steps ? new() : Reading;
    }

    /// <returns>False once the method has taken too long.</returns>
    public bool TryStep() => ++steps <= effort.Steps;

    public Slot SlotOf(FieldReference field) => new(Types.Of(field.DeclaringType).Definition, field.Name);

    public void Store(State state, Value place, Value value)
    {
        if (((place as Member)?.Slot ?? (place as Part)?.Slot) is { Type: not null } slot)
        {
            Reading.Stores.Add((slot, value, state.Facts));
        }

        escaped.UnionWith(value is MethodPointer pointer && place is not Local ? [pointer.Site] : []);
        state.Memory.Store(place, value);
    }

    /// <returns>The states after a call or a <c>newobj</c>, each with its result on the stack.</returns>
    public List<State> Call(Frame frame, Instruction call, State state)
    {
        var (callee, isNew) = ((MethodReference)call.Operand, call.OpCode.Code == Code.Newobj);
        var (operands, owner) = (state.Pop(OperandTracker.Pops(call)), Types.Of(callee.DeclaringType));
        if (isNew && owner.IsDelegate && call.Previous?.Operand is MethodReference pointed)
        {
            var made = Note(frame, call.Previous, SiteKind.Pointer, pointed, state, [operands[0]]);
            state.Stack.Add(made is { } index ? new MethodPointer(index, operands[0]) : Value.Unknown);
            return [state];
        }

        var target = helpers.TargetOf(frame, call, operands);
        var helper = target is null || steps > effort.Steps / 4 ? null : helpers.HelperOf(frame, target);
        var result = isNew ? Allocate(frame, call, owner.Definition, state, isFollowed: helper is not null) : null;
        operands = result is null ? operands : [result, .. operands];
        var site = Note(
            frame,
            call,
            Types.InvokesDelegate(callee) ? SiteKind.Invoke : SiteKind.Call,
            callee,
            state,
            operands
        );
        if (KnownCalls.StartsOnAnotherStack(callee))
        {
            foreach (
                var index in operands
                    .OfType<MethodPointer>()
                    .Select(pointer => pointer.Site)
                    .Concat(site is { } own ? [own] : [])
            )
            {
                Reading.Sites[index].Detached = frame.LineOf(call);
            }
        }

        var known = new KnownCalls(this, frame, call, state).Run(operands);
        escaped.UnionWith(known is null ? [] : operands.OfType<MethodPointer>().Select(pointer => pointer.Site));
        var after =
            known
            ?? (
                helper is not null
                    ? Follow(frame, call, helper, state, operands)
                    : Skip(frame, call, target, state, operands)
            );
        foreach (var one in isNew ? after : [])
        {
            one.Stack.Add(result is Address address ? one.Memory.Load(address.Place) : result!);
        }

        return after;
    }

    private static Value Allocate(Frame frame, Instruction call, TypeDefinition? type, State state, bool isFollowed)
    {
        var original = isFollowed ? Value.Zero : Value.Unknown;
        if (((MethodReference)call.Operand).DeclaringType.IsValueType)
        {
            var temporary = new Local(frame.Number, ushort.MaxValue);
            state.Memory.Store(temporary, original);
            return new Address(temporary);
        }

        // In a loop, the same instruction has made an object before.
        var made = new Made(frame.Number, call.Offset, type, original);
        state.Memory.Forget(place => place is Member member && member.Owner == made);
        return made;
    }

    private List<State> Enter(Frame frame, State state, IReadOnlyList<Value> arguments)
    {
        for (var index = 0; index < arguments.Count; index++)
        {
            state.Memory.Store(frame.Parameter(index), arguments[index]);
        }

        return new Flow(this, frame).From(frame.Routine.Blocks[0], state);
    }

    private List<State> Follow(Frame frame, Instruction call, Routine helper, State state, Value[] operands)
    {
        frames.TryAdd((frame.Number, call.Offset), frames.Count + 1);
        var (inner, outerStack) = (new Frame(frames[(frame.Number, call.Offset)], helper, frame), state.Stack);
        state.Stack = [];
        var exits = Enter(inner, state, operands);
        foreach (var exit in exits)
        {
            exit.Stack = [.. outerStack, .. exit.Pop(helper.Definition.ReturnType.IsVoid() ? 0 : 1)];
            exit.Memory.Forget(place => place is Local local && local.Frame == inner.Number);
        }

        return exits;
    }

    private List<State> Skip(Frame frame, Instruction call, MethodDefinition? target, State state, Value[] operands)
    {
        if (helpers.NeverReturns(target))
        {
            return [];
        }

        var (source, isInvoke) = (program.SourceOf(target), Types.InvokesDelegate((MethodReference)call.Operand));
        escaped.UnionWith(operands.Skip(isInvoke ? 1 : 0).OfType<MethodPointer>().Select(pointer => pointer.Site));
        if (isInvoke && operands[0] is MethodPointer called)
        {
            var copy = state.Fork();
            copy.Stack = [called.Target, .. operands[1..]];
            _ = invoked.TryAdd(called.Site, copy) || invoked[called.Site].Join(copy);
        }

        Reading.Skipped.UnionWith(source is null ? [] : [source]);
        state.HasCalled |= frame.Routine.Calls.Contains(call.Offset);

        var isRecursive =
            operands.Any(operand => operand is Address)
            && frame.Routine.Calls[call.Offset].Any(one => ComesBack(one.Edge));
        var parameters = ((MethodReference)call.Operand).Parameters;
        for (var index = 0; index < operands.Length; index++)
        {
            if (operands[index] is Address address)
            {
                var type = parameters
                    .ElementAtOrDefault(index - (operands.Length - parameters.Count))
                    ?.ParameterType.Referent();
                Store(
                    state,
                    address.Place,
                    isRecursive ? AfterRecursion(state.Memory.Load(address.Place), type) : Value.Unknown
                );
            }
        }

        state.Stack.AddRange(((MethodReference)call.Operand).ReturnType.IsVoid() ? [] : [Value.Unknown]);
        return [state];
    }

    /// <summary>A counter that a recursive call was given by reference is taken to be no nearer to where it began.</summary>
    /// <param name="value">What the variable held before.</param>
    /// <param name="type">Its type, or null for a struct whose method is called.</param>
    private static Value AfterRecursion(Value value, TypeReference? type) =>
        type is null or { IsValueType: true, IsPrimitive: false } ? value
        : Interval.OfType(type) is { Most: > 1 } && Sums.Split(value) is ({ } input, var change)
            ? new Operation(Op.Add, input, new Some(change))
        : Value.Unknown;

    private bool ComesBack(Edge edge) =>
        Array.Exists(
            [Certainty.Certain, Certainty.Possible],
            level =>
                groups.GroupOf(root.Index, level) is { } group
                && group == groups.GroupOf(edge.Node, level)
                && (level == Certainty.Certain || groups.SizeOfGroup(root.Index, level) <= LargestTrustedGroup)
        );

    /// <returns>The index of the site, if the call is the method's own and may reach the program.</returns>
    private int? Note(
        Frame frame,
        Instruction call,
        SiteKind kind,
        MethodReference callee,
        State state,
        Value[] operands
    )
    {
        if (frame.Depth > 0 || !frame.Routine.Calls.Contains(call.Offset))
        {
            return null;
        }

        var (index, copy) = (frame.Routine.Calls[call.Offset].First().Index, state.Fork());
        copy.Stack = [.. operands];
        if (Reading.Sites.TryGetValue(index, out var site))
        {
            site.State.Join(copy);
        }
        else
        {
            Reading.Sites[index] = new(kind, callee.Name, copy, frame.LineOf(call));
        }

        return index;
    }
}

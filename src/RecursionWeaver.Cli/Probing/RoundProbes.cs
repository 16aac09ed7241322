using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Probes;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Cli.Probing;

/// <summary>The probes from whose events a call can be replayed: its blocks, its calls and the values that it reads.</summary>
internal sealed class RoundProbes(Routine routine, ProbeApi api, BodyEditor editor)
{
    private readonly VariableDefinition frame = editor.AddLocal(api.Frame);

    /// <returns>Why a method cannot have them, if it cannot.</returns>
    public static string? ObstacleIn(SourceMethod source) =>
        source.IsRuntimeAsync ? "the runtime suspends it"
        : source.Machine is { State: null } ? "its state machine is of an unknown kind"
        : source.Logic.Body.Instructions.Any(one => one.OpCode.Code is Code.Tail or Code.Jmp) ? "it makes a tail call"
        : null;

    // frame = Probe.Enter(null, number);   or   this.frame = frame = Probe.Enter(Probe.Kept(this.frame, …), number);
    public void AddEntry(int number)
    {
        routine.Source.Logic.NoInlining = true;
        routine.Source.Logic.AggressiveInlining = false;
        if (routine.Source.Machine is not { } machine)
        {
            editor.AddToStart(new Il().Op(OpCodes.Ldnull).Number(number).Call(api.Enter).Store(frame));
            return;
        }

        var added = new FieldDefinition("<>w__frame", FieldAttributes.Public, api.Frame);
        machine.Type.Fields.Add(added);
        var (kept, state) = (added.On(machine.Type.Self()), machine.State!.On(machine.Type.Self()));
        var il = new Il().This().Op(OpCodes.Ldfld, kept).This().Op(OpCodes.Ldfld, state).Number(machine.InitialState);
        il.Call(api.Kept).Number(number).Call(api.Enter).Store(frame);
        editor.AddToStart(il.This().Load(frame).Op(OpCodes.Stfld, kept));
    }

    /// <summary>What runs before an instruction, or before its prefixes.</summary>
    public Il Before(Operation first, Operation operation)
    {
        var il = new Il();
        if (routine.Handlers.TryGetValue(first.Index, out var handler))
        {
            At(il, first.Index).Call(api.Handler);
            if (handler is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter)
            {
                At(il.Op(OpCodes.Dup), Probe.Caught).Call(api.Value(routine.Source.Module.TypeSystem.Object));
            }
        }
        else if (routine.Flow.Starts.Contains(first.Index))
        {
            At(il, first.Index).Call(api.Block);
        }

        return operation.Code == Code.Ret || HandsOver(operation)
                ? At(il, operation.Index).Number(routine.Source.Machine is null ? 0 : 1).Call(api.Leave).Store(frame)
            : RunsOtherCode(operation) ? At(il, operation.Index).Call(api.Reach)
            : il;
    }

    public Il After(Operation operation) =>
        operation is { Gives: not null, Code: not (Code.Ldc_I4 or Code.Ldc_I8 or Code.Ldc_R8) }
            ? At(new Il().Op(OpCodes.Dup), operation.Index).Call(api.Value(operation.Gives))
            : new();

    /// <summary>Whether a state machine tells its builder or its consumer to take over.</summary>
    private bool HandsOver(Operation operation) =>
        routine.Source.Machine is not null
        && operation
            is
        {
            Callee.Name: "AwaitOnCompleted" or "AwaitUnsafeOnCompleted" or "SetResult" or "SetException",
            Producers: [{ Field.Name: ['<', '>', ..] or "$Builder" }, ..]
        };

    /// <summary>The JIT looks for a token or a method's address directly before the call that takes it.</summary>
    private bool RunsOtherCode(Operation operation) =>
        operation.Code is Code.Leave or Code.Throw or Code.Rethrow or Code.Endfinally or Code.Endfilter
        || (
            operation is { OpCode.FlowControl: FlowControl.Call, IsPlumbing: false }
            && routine.Code.ElementAtOrDefault(operation.Index - 1)?.Code
                is not (Code.Ldftn or Code.Ldvirtftn or Code.Ldtoken)
        );

    private Il At(Il il, int index) => il.Load(frame).Number(index);
}

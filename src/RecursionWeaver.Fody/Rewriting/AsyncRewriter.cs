using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Weaves an async method or async iterator. Each step ends before the builder is told of it, since from then on
/// continuations may run, here or on another thread. The stack is checked only where a caller is there to catch.
/// </summary>
internal sealed class AsyncRewriter(WovenSite site, BodyEditor editor, MachineFields? fields)
{
    private readonly StateMachine machine = site.Plan.Source.Machine!;
    private readonly RuntimeApi api = site.Api;

    public static void Rewrite(WovenSite site)
    {
        var machine = site.Plan.Source.Machine!;
        var fields = site.Plan.IsFollowed ? new MachineFields(site) : null;
        BodyEditor.Edit(site.Method, editor =>
        {
            editor.AddToStart(machine.Shape == MethodShape.Async ? site.StackCheck() : []);
            fields?.Fill(editor);
        });
        fields?.CopyToNewEnumerators();
        BodyEditor.Edit(machine.Method("MoveNextAsync"), editor => editor.AddToStart(site.StackCheck()));
        BodyEditor.Edit(machine.Method("DisposeAsync"), editor => editor.AddToStart(site.StackCheck()));
        BodyEditor.Edit(machine.MoveNext, editor => new AsyncRewriter(site, editor, fields).RewriteMoveNext());
    }

    private static VariableDefinition? LoadedBy(Instruction load, MethodBody body) =>
        load.OpCode.Code switch
        {
            >= Code.Ldloc_0 and <= Code.Ldloc_3 and var code => body.Variables[code - Code.Ldloc_0],
            _ => load.Operand as VariableDefinition,
        };

    private void RewriteMoveNext()
    {
        var handler = machine.AsyncHandler!;
        var code = editor.Body.Instructions.ToList();
        var outsideTry = code.Skip(code.IndexOf(handler.HandlerStart)).ToList();
        var failures = outsideTry.FindAll(instruction =>
            instruction.Operand is MethodReference { Name: "SetException" }
        );
        if (fields is null)
        {
            failures.ForEach(failure => editor.InsertBefore(failure, new Il().Op(OpCodes.Dup).Call(api.PassAwait)));
            return;
        }

        var steps = new StepEmitter(site, editor);
        var thrown = editor.AddLocal(site.Method.Module.TypeSystem.Object);
        var awaits = code.FindAll(IsAwait);
        foreach (
            var completion in outsideTry.FindAll(instruction =>
                instruction.Operand is MethodReference { Name: "SetResult" }
            )
        )
        {
            editor.InsertBefore(
                completion,
                machine.Shape == MethodShape.Async ? Complete(steps, handler, completion) : Advance(steps)
            );
        }

        awaits.ForEach(pause => editor.InsertBefore(pause, steps.Call(api.SuspendCall)));
        failures.ForEach(failure =>
            editor.InsertBefore(
                failure,
                new Il().Op(OpCodes.Dup).Store(thrown).Load(thrown).Call(api.PassAwait).Then(steps.Fail(thrown))
            )
        );
        editor.AddToStartOfTry(handler, steps.BeginOrResume(fields));
    }

    private bool IsAwait(Instruction instruction) =>
        instruction.Operand is GenericInstanceMethod { Name: "AwaitOnCompleted" or "AwaitUnsafeOnCompleted" } call
        && call.GenericArguments[call.GenericArguments.Count - 1].GetElementType() == machine.Type;

    // The result is on the stack, and stays there for the builder.
    private Il Complete(StepEmitter steps, ExceptionHandler handler, Instruction completion)
    {
        var result =
            ((MethodReference)completion.Operand).HasParameters
            && LoadedBy(completion.Previous, editor.Body) is { } local
                ? Place.Of(local)
                : null;

        // Ensures runs inside the compiler's try, so that a violation reaches the caller through the task.
        if (steps.Ensure(fields!.Places, result) is { Count: > 0 } ensures)
        {
            foreach (
                var leave in editor
                    .Body.Instructions.TakeWhile(i => i != handler.TryEnd)
                    .Where(i => i.Operand == handler.HandlerEnd)
            )
            {
                leave.Operand = ensures[0];
            }

            editor.AddToEndOfTry(handler, ensures.Op(OpCodes.Leave_S, handler.HandlerEnd));
        }

        return steps.Complete(fields.Places, result);
    }

    // if (this.disposeMode) { LogicalCall.Abandon(step); step = null; } LogicalCall.Advance(hasItem, step);
    private Il Advance(StepEmitter steps)
    {
        var il = new Il();
        if (machine.Field("<>w__disposeMode") is { } isDisposing)
        {
            il.This()
                .Op(OpCodes.Ldfld, isDisposing.On(machine.Type.Self()))
                .Unless(OpCodes.Brfalse_S, steps.Call(api.AbandonCall).Op(OpCodes.Ldnull).Store(steps.Step));
        }

        return il.Op(OpCodes.Dup).Then(steps.Call(api.AdvanceCall));
    }
}

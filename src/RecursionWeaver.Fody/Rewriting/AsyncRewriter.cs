using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Weaves an async method or async iterator. Each step ends before the builder is told of it, since from then on
/// continuations may run, here or on another thread. The stack is checked only where a caller is there to catch.
/// </summary>
internal sealed class AsyncRewriter(PlannedMethod planned, BodyEditor editor, MachineFields? fields)
{
    private readonly StateMachine machine = planned.Plan.Source.Machine!;
    private readonly RuntimeApi api = planned.Api;

    public static void Rewrite(PlannedMethod planned)
    {
        var machine = planned.Plan.Source.Machine!;
        var fields = planned.Plan.IsFollowed ? new MachineFields(planned) : null;
        BodyEditor.Edit(planned.Method, editor =>
        {
            editor.AddToStart(machine.Shape == MethodShape.Async ? planned.StackCheck(editor) : null);
            fields?.Fill(editor);
        });
        fields?.CopyToNewEnumerators();
        BodyEditor.Edit(machine.Method("MoveNextAsync"), editor => editor.AddToStart(planned.StackCheck(editor)));
        BodyEditor.Edit(machine.Method("DisposeAsync"), editor => editor.AddToStart(planned.StackCheck(editor)));
        BodyEditor.Edit(machine.MoveNext, editor => new AsyncRewriter(planned, editor, fields).RewriteMoveNext());
    }

    private static List<Instruction> CallsOf(string method, IEnumerable<Instruction> code) =>
        [.. code.Where(instruction => (instruction.Operand as MethodReference)?.Name == method)];

    private void RewriteMoveNext()
    {
        var handler = machine.AsyncHandler!;
        var outsideTry = editor
            .Body.Instructions.SkipWhile(instruction => instruction != handler.HandlerStart)
            .ToList();
        var failures = CallsOf("SetException", outsideTry);
        if (fields is null)
        {
            failures.ForEach(failure => editor.InsertBefore(failure, new Il().Call(api.ShortenAtAwait)));
            return;
        }

        var steps = new StepEmitter(planned, editor);
        var thrown = editor.AddLocal(planned.Method.Module.TypeSystem.Object);
        foreach (var completion in CallsOf("SetResult", outsideTry))
        {
            var ending = machine.Shape == MethodShape.Async ? Complete(steps, handler, completion) : Advance(steps);
            editor.InsertBefore(completion, ending);
        }

        foreach (var pause in editor.Body.Instructions.Where(IsAwait))
        {
            editor.InsertBefore(pause, steps.Call(api.SuspendCall));
        }

        foreach (var failure in failures)
        {
            var kept = new Il().Call(api.ShortenAtAwait).Op(OpCodes.Dup).Store(thrown);
            editor.InsertBefore(failure, kept.Then(steps.Fail(thrown)));
        }

        editor.AddToStartOfTry(handler, steps.BeginOrResume(fields));
    }

    private bool IsAwait(Instruction instruction) =>
        instruction.Operand is GenericInstanceMethod { Name: "AwaitOnCompleted" or "AwaitUnsafeOnCompleted" } call
        && call.GenericArguments[call.GenericArguments.Count - 1].GetElementType() == machine.Type;

    // The result is on the stack, and stays there for the builder.
    private Il Complete(StepEmitter steps, ExceptionHandler handler, Instruction completion)
    {
        var hasResult = ((MethodReference)completion.Operand).HasParameters;
        var result = hasResult ? ValueSource.Of(editor.LoadedBy(completion.Previous)) : null;

        // Ensures runs inside the compiler's try, so that a violation reaches the caller through the task.
        if (steps.Ensure(fields!.Sources, result) is { } ensures)
        {
            var insideTry = editor.Body.Instructions.TakeWhile(instruction => instruction != handler.TryEnd);
            foreach (var leave in insideTry.Where(instruction => instruction.Operand == handler.HandlerEnd))
            {
                leave.Operand = ensures.First;
            }

            editor.AddToEndOfTry(handler, ensures.Op(OpCodes.Leave_S, handler.HandlerEnd));
        }

        return steps.Complete(fields.Sources, result);
    }

    // Stepping.Advance(hasItem, this.disposeMode, step);
    private Il Advance(StepEmitter steps) =>
        machine.Field("<>w__disposeMode") is { } isDisposing
            ? new Il()
                .Op(OpCodes.Dup)
                .This()
                .Op(OpCodes.Ldfld, isDisposing.On(machine.Type.Self()))
                .Then(steps.Call(api.AdvanceOrAbandonCall))
            : new Il().Op(OpCodes.Dup).Then(steps.Call(api.AdvanceCall));
}

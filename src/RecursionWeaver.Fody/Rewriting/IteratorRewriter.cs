using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Weaves an iterator. Nested iterators use the stack in MoveNext and Dispose, so the checks go there.
/// </summary>
internal static class IteratorRewriter
{
    public static void Rewrite(PlannedMethod planned)
    {
        var machine = planned.Plan.Source.Machine!;
        var fields = planned.Plan.IsFollowed ? new MachineFields(planned) : null;
        if (fields is not null)
        {
            BodyEditor.Edit(planned.Method, fields.Fill);
            fields.CopyToNewEnumerators();
        }

        BodyEditor.Edit(machine.MoveNext, editor => RewriteMoveNext(planned, editor, fields));
        BodyEditor.Edit(machine.Method("Dispose"), editor => RewriteDispose(planned, editor, fields));
    }

    private static bool IsCall(Instruction instruction) =>
        instruction.Operand is MethodReference && instruction.OpCode != OpCodes.Newobj;

    // try { BeginOrResume(); … } fault { Stepping.Fail(step, thrown); }
    // Stepping.Advance(result, step);
    private static void RewriteMoveNext(PlannedMethod planned, BodyEditor editor, MachineFields? fields)
    {
        editor.AddToStart(planned.StackCheck(editor));
        if (fields is null && !planned.Plan.MayRethrow)
        {
            return;
        }

        var wrapper = new BodyWrapper(editor, planned.Method.Module.TypeSystem.Boolean);
        if (fields is not null)
        {
            var steps = new StepEmitter(planned, editor);
            wrapper.Opening.Then(steps.BeginOrResume(fields));
            wrapper.OnThrow.Then(steps.Fail(wrapper.Thrown));
            wrapper.OnReturn.Load(wrapper.Result!).Then(steps.Call(planned.Api.AdvanceCall));
        }

        wrapper.Apply(planned.Api, planned.Plan.MayRethrow);
    }

    // Resume(); try { … } fault { Stepping.Fail(step, thrown); }
    // Stepping.Abandon(step);
    private static void RewriteDispose(PlannedMethod planned, BodyEditor editor, MachineFields? fields)
    {
        if (editor.Body.Instructions.Any(IsCall))
        {
            editor.AddToStart(planned.StackCheck(editor));
        }

        if (fields is not null)
        {
            var steps = new StepEmitter(planned, editor);
            var wrapper = new BodyWrapper(editor, null);
            editor.AddToStart(steps.Resume(fields.Call));
            wrapper.OnThrow.Then(steps.Fail(wrapper.Thrown));
            wrapper.OnReturn.Then(steps.Call(planned.Api.AbandonCall));
            wrapper.Apply(planned.Api, mayRethrow: false);
        }
    }
}

using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Weaves an iterator. Nested iterators use the stack in MoveNext and Dispose, so the checks go there.
/// </summary>
internal static class IteratorRewriter
{
    public static void Rewrite(WovenSite site)
    {
        var machine = site.Plan.Source.Machine!;
        var fields = site.Plan.IsFollowed ? new MachineFields(site) : null;
        if (fields is not null)
        {
            BodyEditor.Edit(site.Method, fields.Fill);
            fields.CopyToNewEnumerators();
        }

        BodyEditor.Edit(machine.MoveNext, editor => RewriteMoveNext(site, editor, fields));
        BodyEditor.Edit(machine.Method("Dispose"), editor => RewriteDispose(site, editor, fields));
    }

    private static bool IsCall(Instruction instruction) =>
        instruction.Operand is MethodReference && instruction.OpCode != OpCodes.Newobj;

    // try { BeginOrResume(); … } fault { LogicalCall.Fail(step, thrown); }
    // LogicalCall.Advance(result, step);
    private static void RewriteMoveNext(WovenSite site, BodyEditor editor, MachineFields? fields)
    {
        editor.AddToStart(site.StackCheck());
        if (fields is null && !site.Plan.MayRethrow)
        {
            return;
        }

        var wrapper = new BodyWrapper(editor, site.Api, site.Method.Module.TypeSystem.Boolean);
        if (fields is not null)
        {
            var steps = new StepEmitter(site, editor);
            wrapper.Opening.Then(steps.BeginOrResume(fields));
            wrapper.OnThrow.Then(steps.Fail(wrapper.Thrown));
            wrapper.OnReturn.Load(wrapper.Result!).Then(steps.Call(site.Api.AdvanceCall));
        }

        wrapper.Apply(site.Plan.MayRethrow);
    }

    // Resume(); try { … } fault { LogicalCall.Fail(step, thrown); }
    // LogicalCall.Abandon(step);
    private static void RewriteDispose(WovenSite site, BodyEditor editor, MachineFields? fields)
    {
        if (editor.Body.Instructions.Any(IsCall))
        {
            editor.AddToStart(site.StackCheck());
        }

        if (fields is not null)
        {
            var steps = new StepEmitter(site, editor);
            var wrapper = new BodyWrapper(editor, site.Api, null);
            editor.AddToStart(steps.Resume(fields.Call));
            wrapper.OnThrow.Then(steps.Fail(wrapper.Thrown));
            wrapper.OnReturn.Then(steps.Call(site.Api.AbandonCall));
            wrapper.Apply(mayRethrow: false);
        }
    }
}

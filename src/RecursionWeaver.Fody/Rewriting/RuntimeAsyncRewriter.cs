using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Weaves a method that the runtime, not the compiler, makes asynchronous. It returns <c>T</c> although declared
/// <c>Task&lt;T&gt;</c>, and may be suspended inside any call of <c>AsyncHelpers</c>.
/// </summary>
internal static class RuntimeAsyncRewriter
{
    public static void Rewrite(PlannedMethod planned, BodyEditor editor)
    {
        editor.AddToStart(planned.Plan.ChecksStack ? planned.StackCheck(editor) : null);
        if (!planned.Plan.IsFollowed)
        {
            return;
        }

        var steps = new StepEmitter(planned, editor);
        Il Resume() => steps.Call(planned.Api.ResumeCall).Op(OpCodes.Pop);

        foreach (var pause in editor.Body.Instructions.Where(IsAwait))
        {
            editor.InsertAfter(pause, Resume());
            editor.InsertBefore(pause, steps.Call(planned.Api.SuspendCall));
        }

        // An await that throws goes on in a handler.
        foreach (var start in editor.Body.ExceptionHandlers.Select(handler => handler.HandlerStart))
        {
            editor.InsertBefore(start, Resume());
        }

        var atEntry = CallSources.Of(planned.Method);
        var atExit = PlainRewriter.SourcesAtExit(planned, editor, atEntry);
        var wrapper = new BodyWrapper(editor, planned.Plan.Source.ResultType);
        var result = ValueSource.Of(wrapper.Result);
        wrapper.Opening.Then(steps.Begin(atEntry, keptIn: null));
        wrapper.BeforeReturn.Then(steps.Ensure(atExit, result));
        wrapper.OnReturn.Then(steps.Complete(atExit, result));
        wrapper.OnThrow.Then(steps.Fail(wrapper.Thrown));
        wrapper.Apply(planned.Api, planned.Plan.MayRethrow);
    }

    private static bool IsAwait(Instruction instruction) =>
        instruction.Operand
            is MethodReference { DeclaringType.FullName: "System.Runtime.CompilerServices.AsyncHelpers" };
}

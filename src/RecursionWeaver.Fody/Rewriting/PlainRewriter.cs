using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Weaves a method whose call is one stack frame.</summary>
internal static class PlainRewriter
{
    public static void Rewrite(PlannedMethod planned, BodyEditor editor)
    {
        var plan = planned.Plan;

        var isWrapped = plan.Counts || plan.Records || plan.MayRethrow || plan.Handoffs.Count > 0;
        if (!isWrapped && !plan.Continues)
        {
            editor.AddToStartForDebugger(planned.StackCheck(editor));
            return;
        }

        // Counting and recording have the stack check built in, though only the usual one.
        if (
            plan.ChecksStack && (plan.Continues || plan.Margin > 0 || plan.IsWatched || (!plan.Counts && !plan.Records))
        )
        {
            editor.AddToStart(planned.StackCheck(editor));
        }

        if (!isWrapped)
        {
            return;
        }

        var wrapper = new BodyWrapper(editor, plan.Source.ResultType);
        if (plan.Counts)
        {
            AddCounting(planned, editor, wrapper);
        }

        if (plan.Records)
        {
            AddRecording(planned, editor, wrapper);
        }

        if (plan.Handoffs.Count > 0)
        {
            AddHandoffs(planned, editor, wrapper);
        }

        wrapper.Apply(planned.Api, plan.MayRethrow);
    }

    public static CallSources SourcesAtExit(PlannedMethod planned, BodyEditor editor, CallSources atEntry) =>
        planned.Plan.Description.Has(MethodTraits.Snapshots) || planned.Plan.Ensures is not null
            ? atEntry.Preserved(editor)
            : atEntry;

    // try { … handoff = StackGuard.HandOff(handoff, table, index); Task.Run(…) … } finally { StackGuard.TakeBack(handoff); }
    private static void AddHandoffs(PlannedMethod planned, BodyEditor editor, BodyWrapper wrapper)
    {
        var handoff = editor.AddNullLocal(planned.Method.Module.TypeSystem.Object);
        void End(Il il) => il.Load(handoff).Call(planned.Api.TakeBack);

        foreach (
            var start in planned.Plan.Handoffs.Where(start => start.Previous?.OpCode.OpCodeType != OpCodeType.Prefix)
        )
        {
            editor.InsertBefore(start, new Il().Load(handoff).Then(planned.Call(planned.Api.HandOff)).Store(handoff));
        }

        End(wrapper.OnReturn);
        End(wrapper.OnThrow);
        wrapper.OnTailCall += End;
    }

    // var counter = DepthCounter.Enter(table, index); try { … } finally { counter.Exit(); }
    private static void AddCounting(PlannedMethod planned, BodyEditor editor, BodyWrapper wrapper)
    {
        var counter = editor.AddLocal(planned.Api.Counter);
        void Exit(Il il) => il.Load(counter).Call(planned.Api.CounterExit);

        editor.AddToStart(planned.Call(planned.Api.CounterEnter).Store(counter));
        Exit(wrapper.OnReturn);
        Exit(wrapper.OnThrow);
        wrapper.OnTailCall += Exit;
    }

    // var recorder = Recorder.Enter(table, index); values; recorder.Entered();
    // try { … } fault { recorder.Fail(thrown); }
    // recorder.Return(); values; recorder.Returned();
    private static void AddRecording(PlannedMethod planned, BodyEditor editor, BodyWrapper wrapper)
    {
        var api = planned.Api;
        var hasPredicates = planned.Plan.HasPredicates;

        // In a Debug build a local takes room in every frame, so there the runtime holds the recorder.
        var recorder = planned.Method.Module.IsUnoptimized() && !hasPredicates ? null : editor.AddLocal(api.Recorder);
        Il Receiver(Il il) => recorder is null ? il : il.Load(recorder);
        MethodReference Hook(MethodReference hook) => recorder is null ? api.Innermost(hook.Name) : hook;
        var values = new ValueEmitter(planned, il => recorder is null ? il.Op(OpCodes.Ldnull) : il.Load(recorder));
        var atEntry = CallSources.Of(planned.Method);
        var atExit = SourcesAtExit(planned, editor, atEntry);
        var result = ValueSource.Of(wrapper.Result);

        var entry = recorder is null
            ? new Il().Number(planned.Index).Number(planned.RecordStyle).Call(planned.Globals.Enter)
            : planned.Identity().Number(planned.RecordStyle).Call(api.Enter).Store(recorder);
        editor.AddToStart(Receiver(values.Entry(entry, atEntry)).Call(Hook(api.Entered)));
        editor.AddToStart(
            new CallSiteEmitter(planned, editor).Mark(() => Receiver(new Il()).Call(Hook(api.CallSiteOfRecorder)))
        );
        if (hasPredicates)
        {
            var predicates = new PredicateEmitter(planned, Receiver);
            wrapper.Opening.Then(predicates.AtEntry(atEntry));
            wrapper.BeforeReturn.Then(predicates.AtExit(atExit, result));
        }

        Receiver(wrapper.OnReturn).Number(planned.RecordStyle).Call(Hook(api.Return));
        Receiver(values.Exit(wrapper.OnReturn, atExit, result)).Call(Hook(api.Returned));

        // A filter takes four slots of such a frame. How to do without one is known only for .NET's own way of unwinding.
        _ =
            recorder is null
            && !planned.Plan.MayRethrow
            && planned.Method.Module.TypeSystem.CoreLibrary.Name == "System.Runtime"
                ? wrapper.OnThrow.Call(api.Unwind)
                : Receiver(wrapper.OnThrow).Load(wrapper.Thrown).Call(Hook(api.Fail));
        wrapper.OnTailCall += il => Receiver(il).Call(Hook(api.TailCall));
    }
}

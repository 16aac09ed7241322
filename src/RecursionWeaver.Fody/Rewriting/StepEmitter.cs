using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Emits the hooks of an async call or an enumeration, whose current step is held in a local.</summary>
internal sealed class StepEmitter
{
    private readonly PlannedMethod planned;
    private readonly RuntimeApi api;
    private readonly ValueEmitter values;
    private readonly CallSiteEmitter callSites;
    private readonly PredicateEmitter predicates;

    public StepEmitter(PlannedMethod planned, BodyEditor editor)
    {
        this.planned = planned;
        api = planned.Api;
        Step = editor.AddNullLocal(api.LogicalCall);
        callSites = new CallSiteEmitter(planned, editor);
        values = new ValueEmitter(planned, Recorder);
        predicates = new PredicateEmitter(planned, Recorder);
    }

    public VariableDefinition Step { get; }

    /// <summary><c>step = LogicalCall.Begin(table, index);</c> then the values and the checks of the entry.</summary>
    public Il Begin(CallPlaces places, FieldReference? keptIn)
    {
        var il = planned.Call(api.BeginCall).Store(Step);
        if (keptIn is not null)
        {
            il.This().Load(Step).Op(OpCodes.Stfld, keptIn);
        }

        return planned.Plan.Records
            ? Recorder(values.Entry(il, places)).Call(api.Entered).Then(predicates.AtEntry(places))
            : il;
    }

    /// <summary><c>step = LogicalCall.Resume(this.call);</c></summary>
    public Il Resume(FieldReference keptIn) =>
        new Il().This().Op(OpCodes.Ldfld, keptIn).Call(api.ResumeCall).Store(Step);

    /// <summary><c>if (this.state == initial) Begin(); else Resume();</c></summary>
    public Il BeginOrResume(MachineFields fields)
    {
        var done = Il.Label();
        return new Il()
            .This()
            .Op(OpCodes.Ldfld, fields.State)
            .Number(planned.Plan.Source.Machine!.InitialState)
            .Unless(OpCodes.Bne_Un_S, Begin(fields.Places, fields.Call).Op(OpCodes.Br_S, done))
            .Then(Resume(fields.Call))
            .Then(done)
            .Then(callSites.Mark(() => Call(api.CallSiteOfStep)));
    }

    public Il? Ensure(CallPlaces places, Place? result) => predicates.AtExit(places, result);

    /// <summary><c>if (step != null) { step.Recorder.Return(); values; } LogicalCall.Complete(step);</c></summary>
    public Il Complete(CallPlaces places, Place? result)
    {
        if (!planned.Plan.Records)
        {
            return Call(api.CompleteCall);
        }

        var exit = values.Exit(Recorder(new Il()).Number(planned.RecordStyle).Call(api.Return), places, result);
        return new Il().Load(Step).Unless(OpCodes.Brfalse_S, exit).Then(Call(api.CompleteCall));
    }

    public Il Fail(VariableDefinition thrown) => new Il().Load(Step).Load(thrown).Call(api.FailCall);

    public Il Call(MethodReference hook) => new Il().Load(Step).Call(hook);

    private Il Recorder(Il il) => il.Load(Step).Call(api.RecorderOfCall);
}

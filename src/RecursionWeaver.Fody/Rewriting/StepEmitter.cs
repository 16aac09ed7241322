using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Emits the hooks of an async call or an enumeration, whose current step is held in a local.</summary>
internal sealed class StepEmitter
{
    private readonly WovenSite site;
    private readonly RuntimeApi api;
    private readonly ValueEmitter values;
    private readonly CheckEmitter checks;

    public StepEmitter(WovenSite site, BodyEditor editor)
    {
        this.site = site;
        api = site.Api;
        Step = editor.AddNullLocal(api.LogicalCall);
        values = new ValueEmitter(site, Recorder);
        checks = new CheckEmitter(site, Recorder);
    }

    public VariableDefinition Step { get; }

    /// <summary><c>step = LogicalCall.Begin(table, index);</c> then the values and the checks of the entry.</summary>
    public Il Begin(CallPlaces places, FieldReference? keptIn)
    {
        var il = site.Call(api.BeginCall).Store(Step);
        if (keptIn is not null)
        {
            il.This().Load(Step).Op(OpCodes.Stfld, keptIn);
        }

        return site.Plan.Records
            ? Recorder(values.Entry(il, places)).Call(api.Entered).Then(checks.AtEntry(places))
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
            .Number(site.Plan.Source.Machine!.InitialState)
            .Unless(OpCodes.Bne_Un_S, Begin(fields.Places, fields.Call).Op(OpCodes.Br_S, done))
            .Then(Resume(fields.Call))
            .Then(done);
    }

    public Il? Ensure(CallPlaces places, Place? result) => checks.AtExit(places, result);

    /// <summary><c>if (step != null) { step.Recorder.Return(); values; } LogicalCall.Complete(step);</c></summary>
    public Il Complete(CallPlaces places, Place? result)
    {
        if (!site.Plan.Records)
        {
            return Call(api.CompleteCall);
        }

        var exit = values.Exit(Recorder(new Il()).Number(site.RecordStyle).Call(api.Return), places, result);
        return new Il().Load(Step).Unless(OpCodes.Brfalse_S, exit).Then(Call(api.CompleteCall));
    }

    public Il Fail(VariableDefinition thrown) => new Il().Load(Step).Load(thrown).Call(api.FailCall);

    public Il Call(MethodReference hook) => new Il().Load(Step).Call(hook);

    private Il Recorder(Il il) => il.Load(Step).Call(api.RecorderOfCall);
}

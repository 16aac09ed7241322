using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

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
        Step = editor.AddNullLocal(api.Step);
        callSites = new CallSiteEmitter(planned, editor);
        values = new ValueEmitter(planned, Recorder);
        predicates = new PredicateEmitter(planned, Recorder);
    }

    public VariableDefinition Step { get; }

    /// <summary><c>step = Stepping.Begin(table, index);</c> then the values and the checks of the entry.</summary>
    public Il Begin(CallSources sources, FieldReference? keptIn)
    {
        var il = planned.Call(api.BeginCall).Store(Step);
        if (keptIn is not null)
        {
            il.This().Load(Step).Op(OpCodes.Stfld, keptIn);
        }

        return planned.Plan.Records
            ? Recorder(values.Entry(il, sources)).Call(api.Entered).Then(predicates.AtEntry(sources))
            : il;
    }

    /// <summary><c>step = Stepping.Resume(this.call);</c></summary>
    public Il Resume(FieldReference keptIn) =>
        new Il().This().Op(OpCodes.Ldfld, keptIn).Call(api.ResumeCall).Store(Step);

    /// <summary><c>if (this.state == initial) Begin(); else Resume();</c></summary>
    public Il BeginOrResume(MachineFields fields)
    {
        // A break has to be in the user's own frame.
        var start = planned.Plan.HasPredicates
            ? Start(fields)
            : new Il()
                .This()
                .Call(Outline("Start", api.Step, [], (inner, _) => inner.Start(fields).Load(inner.Step)))
                .Store(Step);
        return start.Then(callSites.Mark(() => Call(api.CallSiteOfStep)));
    }

    public Il? Ensure(CallSources sources, ValueSource? result) => predicates.AtExit(sources, result);

    /// <summary><c>if (step != null) { Stepping.Return(step); values; } Stepping.Complete(step);</c></summary>
    public Il Complete(CallSources sources, ValueSource? result)
    {
        if (!planned.Plan.Records || planned.Plan.Source.Machine is null)
        {
            return End(sources, result);
        }

        var outlined = Outline(
            "End",
            planned.Method.Module.TypeSystem.Void,
            result is null ? [api.Step] : [api.Step, result.Type],
            (inner, given) =>
                new Il()
                    .Load(given[0])
                    .Store(inner.Step)
                    .Then(inner.End(sources, result is null ? null : ValueSource.Of(given[1])))
        );
        var call = new Il().This().Load(Step);
        return (result?.Load(call) ?? call).Call(outlined);
    }

    public Il Fail(VariableDefinition thrown) => new Il().Load(Step).Load(thrown).Call(api.FailCall);

    public Il Call(MethodReference hook) => new Il().Load(Step).Call(hook);

    private Il Recorder(Il il) => il.Load(Step).Call(api.RecorderOfCall);

    private Il Start(MachineFields fields)
    {
        var done = Il.Label();
        return new Il()
            .This()
            .Op(OpCodes.Ldfld, fields.State)
            .Number(planned.Plan.Source.Machine!.InitialState)
            .Unless(OpCodes.Bne_Un_S, Begin(fields.Sources, fields.Call).Op(OpCodes.Br_S, done))
            .Then(Resume(fields.Call))
            .Then(done);
    }

    private Il End(CallSources sources, ValueSource? result)
    {
        if (!planned.Plan.Records)
        {
            return Call(api.CompleteCall);
        }

        var exit = values.Exit(Call(api.ReturnCall), sources, result);
        return new Il().Load(Step).Unless(OpCodes.Brfalse_S, exit).Then(Call(api.CompleteCall));
    }

    /// <summary>Puts code that branches into a method of the state machine, where coverage tools do not count it.</summary>
    private MethodReference Outline(
        string name,
        TypeReference result,
        TypeReference[] parameters,
        Func<StepEmitter, IList<ParameterDefinition>, Il> code
    )
    {
        var machine = planned.Plan.Source.Machine!.Type;
        if (machine.Methods.FirstOrDefault(known => known.Name == GlobalMethods.Prefix + name) is null)
        {
            var method = new MethodDefinition(GlobalMethods.Prefix + name, MethodAttributes.Private, result);
            Array.ForEach(parameters, type => method.Parameters.Add(new ParameterDefinition(type)));
            machine.Methods.Add(method);
            BodyEditor.Create(method, new Il().Op(OpCodes.Ret));
            BodyEditor.Edit(method, editor =>
                editor.AddToStart(code(new StepEmitter(planned, editor), method.Parameters))
            );
        }

        return References.Method(machine.Self(), GlobalMethods.Prefix + name, hasThis: true, result, parameters);
    }
}

using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;
using CallSite = RecursionWeaver.Metadata.CallSite;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>A call site, with the IL that its facts were read from.</summary>
/// <param name="At">The instruction.</param>
/// <param name="Facts">What is stored of it.</param>
/// <param name="Approach">The ways to it, unless the body could not be interpreted.</param>
internal sealed record Site(Instruction At, CallSite Facts, Approach? Approach)
{
    /// <summary>The instruction's index in its body.</summary>
    public int Place { get; init; }

    public MethodReference? Callee => At.Operand as MethodReference;
}

/// <summary>Reads the facts of the calls from which control can come back to their method.</summary>
internal sealed class SiteReader(AnalysedProgram program, RecursiveGroups groups, Behaviours behaviours)
{
    private const int MostStudied = 32;
    private const int MostConditions = 10;
    private const int MostEffects = 8;

    private readonly Dictionary<SourceMethod, List<Site>> sites = [];
    private readonly Dictionary<SourceMethod, Body?> bodies = [];
    private readonly List<CodeLoan> loans = [];

    public Body? BodyOf(SourceMethod method) =>
        bodies.TryGetValue(method, out var known) ? known : bodies[method] = Body.Of(method, program);

    /// <summary>The sites in the order of their code.</summary>
    public List<Site> Of(SourceMethod method) =>
        sites.TryGetValue(method, out var known) ? known : sites[method] = Read(method);

    /// <summary>Lets go of the bodies read so far, which take much more memory than their facts.</summary>
    public void Forget()
    {
        sites.Clear();
        bodies.Clear();
        loans.ForEach(loan => loan.Dispose());
        loans.Clear();
    }

    private static ExceptionHandler? CatchAround(Instruction call, SourceMethod method) =>
        method.Logic.Body.ExceptionHandlers.FirstOrDefault(handler =>
            handler != method.Machine?.AsyncHandler
            && handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter
            && FlowGraph.IsWithin(call, handler.HandlerStart, handler.HandlerEnd)
        );

    /// <summary>In a call to a container or a serializer, the type says what is asked for.</summary>
    private static string TypeArguments(MethodReference callee) =>
        callee is GenericInstanceMethod { GenericArguments: [{ ContainsGenericParameter: false } type] }
        && !callee.Parameters.Any(one => one.ParameterType.ContainsGenericParameter)
            ? $"<{TypeText.Of(type)}>"
            : "";

    private static bool IsForOwnType(Step call, SourceMethod method)
    {
        var handled = (method.Definition.DeclaringType.BaseType as GenericInstanceType)?.GenericArguments ?? [];
        var types = method.Definition.Parameters.Where(parameter =>
            parameter.ParameterType.IsFramework("System", "Type")
        );
        return method.Definition is { IsVirtual: true, IsNewSlot: false }
            && (
                (
                    call.Callee is GenericInstanceMethod { GenericArguments: [var given] }
                    && handled.Any(type => type.FullName == given.FullName)
                )
                || types.Any(type =>
                    call.Values.Any(value => value.Kind == TermKind.Parameter && value.Text == type.Name)
                )
            )
            && method.Definition.DeclaringType.BaseType.Name.Contains("Converter");
    }

    private static IEnumerable<Effect> EffectsOf(Approach approach, Body body, Behaviours behaviours) =>
        approach
            .Backward.Where(step =>
                step.Kind == StepKind.Write
                || (
                    step is { Callee: { } callee, Result.Kind: TermKind.Call }
                    && !callee.Name.StartsWith("set_", StringComparison.Ordinal)
                    && callee.DeclaringType.Namespace != "System.Runtime.CompilerServices"
                    && (behaviours.Of(step) & Behaviour.Changes) != 0
                )
            )
            .Select(step =>
                step.Kind == StepKind.Write
                    ? new Effect(step.Subject!, step.Values[0], body.LineOf(step.At))
                    : new Effect(step.Result, null, body.LineOf(step.At))
            )
            .Take(MostEffects)
            .Reverse();

    /// <summary>As in <c>Retry(attempt++)</c>, which changes the parameter but passes what it was.</summary>
    private static IEnumerable<Effect> StepsNotPassed(Step call, int line) =>
        from value in call.Values
        where
            value.Kind == TermKind.Parameter
            && call.Reassigned.TryGetValue(value.Text, out var now)
            && now is { Kind: TermKind.Operator, Text: "+" or "-", Parts: [_, { Number: 1 }] }
        select new Effect(value, call.Reassigned[value.Text], line);

    private List<Site> Read(SourceMethod method)
    {
        loans.Add(method.BorrowCode());
        var back = groups
            .CallsBack(method.Index, Certainty.Outside)
            .GroupBy(call => call.Place, call => call.Edge.Certainty);

        // Beside real recursion, calls that only might come back are noise, unless they go to another library.
        var surest = groups.Through(method.Index);
        var chosen = back.Where(call => surest > Certainty.Possible || call.Min() != Certainty.Remote)
            .OrderBy(call => call.Min())
            .Take(MethodFacts.MostSites)
            .Select(call => call.Key)
            .ToList();
        var body = chosen.Count > 0 ? BodyOf(method) : null;
        return
        [
            .. chosen
                .Select((place, rank) =>
                    Read(method.Logic.Body.Instructions[place], method, rank < MostStudied ? body : null) with
                    {
                        Place = place,
                    }
                )
                .OrderBy(site => site.At.Offset),
        ];
    }

    private Site Read(Instruction call, SourceMethod method, Body? body)
    {
        var callee = call.Operand as MethodReference;
        var definition = callee is null ? null : program.Types.Resolve(callee);
        var (target, handler) = (behaviours.TargetOf(call), CatchAround(call, method));
        var isDelegate =
            callee is null || (callee.Name == "Invoke" && program.Types.Of(callee.DeclaringType).IsDelegate);
        var isForeign =
            !isDelegate
            && target is null
            && (definition is null || !program.Contains(definition.Module))
            && definition?.IsAbstract != true;
        var facts = new CallSite
        {
            Line = method.PositionOf(call)?.StartLine ?? 0,
            Target = target?.Name ?? "",
            Name =
                callee is null ? "a function pointer"
                : isForeign && callee.Name != ".ctor"
                    ? $"{TypeText.Of(callee.DeclaringType.GetElementType())}.{Terms.NameOf(callee)}{TypeArguments(callee)}"
                : Terms.NameOf(callee),
            Caught =
                handler is null ? ""
                : handler.CatchType is { MetadataType: not MetadataType.Object } type ? type.Name
                : "Exception",
            Traits =
                (handler is null ? 0 : CallTraits.InCatch)
                | (
                    isForeign ? CallTraits.Foreign
                    : target is null || call.OpCode.FlowControl != FlowControl.Call ? CallTraits.Indirect
                    : 0
                )
                | (call.Next?.OpCode.Code == Code.Pop ? CallTraits.ResultIgnored : 0),
        };
        if (body?.Steps.Find(step => step.At == call && step.Kind == StepKind.Call) is not { } step)
        {
            return new(call, facts, null);
        }

        var approach = new Approach(body, step);
        var before = approach.BehaviourBefore(behaviours);
        var raised = isDelegate && step.Subject is { Kind: TermKind.Member } field ? field.Text : null;
        var isEvent =
            raised is not null
            && program
                .Types.Of(method.WrittenIn)
                .Ancestors.Any(type => type.Definition?.Events.Any(one => one.Name == raised) == true);
        facts = facts with
        {
            Name = isDelegate && step.Subject is { } invoked ? invoked.ToString() : facts.Name,
            Receiver = step.Subject,
            Arguments = [.. step.Values.Take(MethodDescription.MaxParameters)],
            Conditions = [.. approach.Conditions().Take(MostConditions)],
            Effects = [.. EffectsOf(approach, body, behaviours), .. StepsNotPassed(step, facts.Line)],
            Traits =
                facts.Traits
                | (
                    approach.IsUnconditional && method.Shape is MethodShape.Plain or MethodShape.Async
                        ? CallTraits.Unconditional
                        : 0
                )
                | (approach.IsInLoop ? CallTraits.InLoop : 0)
                | (
                    method.ResultType is null && approach.After.All(later => later.Kind == StepKind.Return)
                        ? CallTraits.Last
                        : 0
                )
                | (isEvent ? CallTraits.RaisesEvent : 0)
                | ((before & Behaviour.Changes) == 0 ? CallTraits.AfterNoChange : 0)
                | ((before & Behaviour.Throws) == 0 ? CallTraits.AfterNoThrow : 0)
                | ((before & Behaviour.ChangesStatics) == 0 ? 0 : CallTraits.AfterStaticChange)
                | (isForeign && IsForOwnType(step, method) ? CallTraits.ForOwnType : 0)
                | (
                    call.OpCode.Code == Code.Call
                    && step.Subject == Term.This
                    && callee!.Name != ".ctor"
                    && definition is { IsVirtual: true }
                    && definition.DeclaringType != method.WrittenIn
                        ? CallTraits.Base
                        : 0
                ),
        };
        return new(call, facts, approach);
    }
}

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
    public int Index { get; init; }

    public MethodReference? Callee => At.Operand as MethodReference;
}

/// <summary>Reads the facts of the calls from which control can come back to their method.</summary>
internal sealed class SiteReader(AnalysedProgram program, RecursiveGroups groups, Summaries summaries)
{
    public const int MostEffects = 16;

    private const int MostStudied = 32;
    private const int MostConditions = 24;

    private readonly Dictionary<SourceMethod, List<Site>> sites = [];
    private readonly Dictionary<SourceMethod, Body?> bodies = [];
    private readonly List<CodeLoan> loans = [];
    private readonly Outlines outlines = new(program, groups, summaries);

    public Body? BodyOf(SourceMethod method) =>
        bodies.TryGetValue(method, out var known)
            ? known
            : bodies[method] = Body.Of(method, program, groups, summaries);

    /// <summary>The sites in the order of their code.</summary>
    public List<Site> Of(SourceMethod method) =>
        sites.TryGetValue(method, out var known) ? known : sites[method] = Read(method);

    /// <summary>The sites' facts as they are stored: with what their terms depend on, and with what is changed around them.</summary>
    public CallSite[] Grounded(SourceMethod method, List<Site> all)
    {
        if (all.Find(site => site.Approach is not null)?.Approach is not { } any)
        {
            return [.. all.Select(site => site.Facts)];
        }

        var grounds = new Grounds(BodyOf(method)!, outlines);
        var recursive = all.Select(site => site.Approach?.Call).OfType<Statement>().ToList();
        var ending = any.Ending([.. recursive.Select(call => call.Block)]);

        // A call that comes back only by a less likely way than the method's own cycle is a helper like any other.
        var calls = new HashSet<Instruction>(
            groups
                .CallsBack(method.Index, groups.Through(method.Index) ?? Certainty.Outside)
                .Select(call => method.Logic.Body.Instructions[call.Index])
        );
        return
        [
            .. all.Select(site => site.Approach is null ? site.Facts : Grounded(site, method, grounds, ending, calls)),
        ];
    }

    /// <summary>Lets go of the bodies read so far, which take much more memory than their facts.</summary>
    public void Forget()
    {
        sites.Clear();
        bodies.Clear();
        loans.ForEach(loan => loan.Dispose());
        loans.Clear();
    }

    private static ExceptionHandler? CatchAround(Instruction call, SourceMethod method) =>
        (method.HasWrittenHandlers ? method.WrittenHandlers : []).FirstOrDefault(handler =>
            handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter
            && FlowGraph.IsWithin(call, handler.HandlerStart, handler.HandlerEnd)
        );

    /// <summary>In a call to a container or a serializer, the type says what is asked for.</summary>
    private static string TypeArguments(MethodReference callee) =>
        callee is GenericInstanceMethod { GenericArguments: [{ ContainsGenericParameter: false } type] }
        && !callee.Parameters.Any(one => one.ParameterType.ContainsGenericParameter)
            ? $"<{TypeText.Of(type)}>"
            : "";

    private static bool IsForOwnType(Statement call, SourceMethod method) =>
        Library.ConvertedBy(method.Definition.DeclaringType) is { } converted
        && call.Callee is GenericInstanceMethod { GenericArguments: [var given] }
        && converted.FullName == given.FullName;

    /// <summary>As in <c>Retry(attempt++)</c>, which changes the parameter but passes what it was.</summary>
    private static IEnumerable<Effect> ChangesNotPassed(Statement call, int line) =>
        from value in call.Values
        where
            value.Kind == TermKind.Parameter
            && call.Reassigned.TryGetValue(value.Text, out var now)
            && now is { Op: Op.Add or Op.Subtract, Parts: [{ Kind: TermKind.Parameter }, { Number: 1 }] }
        select new Effect(value, call.Reassigned[value.Text], line);

    /// <summary>Whether it stores a value that may need the call's result, unlike a mark, a count or an entry in a table.</summary>
    private static bool IsWorkedOut(Effect write) =>
        write.Target.Meaning.Kind != TermKind.Element
        && write.Stored
            is
        {
            Kind: not (TermKind.Number or TermKind.Literal),
            Op: not (Op.Put or Op.Remove or Op.Add or Op.Subtract)
        };

    /// <summary>Whether a <c>catch</c> takes what the call throws, and so may be the way out for a site after its <c>try</c>.</summary>
    private static bool IsCaughtBefore(Statement call, Statement site) =>
        call.Block.Handlers.Count > 0
        && call.Block.Handlers.Exists(one =>
            one.Handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter
            && !FlowGraph.IsWithin(site.At, one.Handler.TryStart, one.Handler.HandlerEnd)
        );

    private static CallSite Grounded(
        Site site,
        SourceMethod method,
        Grounds grounds,
        bool[] ending,
        HashSet<Instruction> recursive
    )
    {
        var (approach, facts) = (site.Approach!, site.Facts);
        var before = approach.Before.Where(one => !recursive.Contains(one.At) || one.IsPointer).ToList();
        var conditions = approach
            .Conditions(ending)
            .Select(condition => condition with { Test = grounds.Of(condition.Test) })
            .Concat(
                from call in before
                let isCaught = IsCaughtBefore(call, approach.Call)
                let limit = grounds.LimitOf(call) ?? (isCaught ? grounds.CollectionChangedBy(call) : null)
                where limit is { Sources.Length: > 0 }
                select new Condition(
                    limit,
                    method.PositionOf(call.At)?.StartLine ?? 0,
                    isCaught ? Otherwise.GoesOn : Otherwise.Throws
                )
            )
            .Take(MostConditions + 1)
            .ToList();
        var latestEffects = Enumerable
            .Reverse(before)
            .Where(statement => grounds.EffectsOf(statement).Count > 0)
            .SelectMany(statement =>
                Enumerable.Reverse(
                    approach.Passes(statement.Block)
                        ? grounds.EffectsOf(statement)
                        : grounds.PossibleEffectsOf(statement)
                )
            )
            .Take(MostEffects);
        var later = approach.Following.Where(one => !recursive.Contains(one.At)).SelectMany(grounds.EffectsOf);
        return facts with
        {
            Receiver = facts.Receiver is null ? null : grounds.Of(facts.Receiver),
            Arguments = Array.ConvertAll(facts.Arguments, grounds.Of),
            Conditions = [.. conditions.Take(MostConditions)],
            Effects = [.. latestEffects.Reverse(), .. ChangesNotPassed(approach.Call, facts.Line)],
            LaterEffects =
            [
                .. later
                    .Take(MostEffects / 2)
                    .Select(effect => effect with { Value = IsWorkedOut(effect) ? Term.Everything : Term.Null }),
            ],
            Traits = facts.Traits | (conditions.Count > MostConditions ? CallTraits.Unread : 0),
        };
    }

    private List<Site> Read(SourceMethod method)
    {
        loans.Add(method.BorrowCode());
        var back = groups
            .CallsBack(method.Index, Certainty.Outside)
            .GroupBy(call => call.Index, call => call.Edge.Certainty)
            .ToList();

        // Beside direct recursion alone, a call into just any iterator is noise. Were another call that may come back
        // no site, the trace would put it down to the site before it.
        var surest = groups.Through(method.Index);
        var isDirect = back.TrueForAll(call =>
            call.Min() == Certainty.Certain || call.All(one => one == Certainty.Remote)
        );
        var chosen = back.Where(call => surest != Certainty.Certain || !isDirect || call.Min() != Certainty.Remote)
            .OrderBy(call => call.Min())
            .Select(call => call.Key)
            .Union(surest > Certainty.Certain ? CallsOfGeneratedCode(method) : [])
            .Take(MethodFacts.MostSites)
            .ToList();
        var body = chosen.Count > 0 ? BodyOf(method) : null;
        return
        [
            .. chosen
                .Select(
                    (place, rank) =>
                        Read(method.Logic.Body.Instructions[place], method, rank < MostStudied ? body : null) with
                        {
                            Index = place,
                        }
                )
                .OrderBy(site => site.At.Offset),
        ];
    }

    /// <summary>The graph cannot see where these lead. Were they no sites, their calls would be put down to another.</summary>
    private IEnumerable<int> CallsOfGeneratedCode(SourceMethod method) =>
        Enumerable
            .Range(0, method.Logic.Body.Instructions.Count)
            .Where(place =>
                method.Logic.Body.Instructions[place] is { OpCode.Code: Code.Callvirt, Operand: MethodReference callee }
                && (
                    (method.CallsWrappingCode && program.Types.InvokesDelegate(callee))
                    || (
                        program.Types.Resolve(callee) is { IsAbstract: true } member
                        && program.EmitsTypes(member.Module)
                    )
                )
            );

    private Site Read(Instruction call, SourceMethod method, Body? body)
    {
        var callee = call.Operand as MethodReference;
        var definition = callee is null ? null : program.Types.Resolve(callee);
        var (target, handler) = (Summaries.TargetOf(call, program), CatchAround(call, method));
        var isDelegate = callee is null || program.Types.InvokesDelegate(callee);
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
                : "",
            Traits =
                (handler is null ? 0 : CallTraits.InCatch)
                | (
                    isForeign ? CallTraits.Foreign
                    : target is null || call.OpCode.FlowControl != FlowControl.Call ? CallTraits.Indirect
                    : 0
                )
                | (call.Next?.OpCode.Code == Code.Pop ? CallTraits.ResultIgnored : 0),
        };
        if (
            body?.Statements.Find(statement => statement.At == call && statement.Kind == StatementKind.Call)
            is not { } statement
        )
        {
            return new(call, facts with { Traits = facts.Traits | CallTraits.Unread }, null);
        }

        var approach = new Approach(body, statement);
        var before = approach.BehaviourBefore();
        var raised = isDelegate && statement.Subject is { Kind: TermKind.Member } field ? field.Text : null;
        var isEvent =
            raised is not null
            && program
                .Types.Of(method.WrittenIn)
                .Ancestors.Any(type => type.Definition?.Events.Any(one => one.Name == raised) == true);
        facts = facts with
        {
            Name = isDelegate && statement.Subject is { } invoked ? invoked.ToString() : facts.Name,
            Receiver = statement.Subject,
            Arguments = [.. statement.Values.Take(MethodDescription.MaxParameters)],
            Traits =
                facts.Traits
                | (
                    approach.IsUnconditional && method.Shape is MethodShape.Plain or MethodShape.Async
                        ? CallTraits.Unconditional
                        : 0
                )
                | (approach.IsInLoop ? CallTraits.InLoop : 0)
                | (
                    method.ResultType is null && approach.After.All(later => later.Kind == StatementKind.Return)
                        ? CallTraits.Last
                        : 0
                )
                | (isEvent ? CallTraits.RaisesEvent : 0)
                | ((before & (Behaviour.Changes | Behaviour.CallsBack)) == 0 ? CallTraits.AfterNoChange : 0)
                | ((before & Behaviour.Throws) == 0 ? CallTraits.AfterNoThrow : 0)
                | (statement.IsPointer ? CallTraits.Unread : 0)
                | (isForeign && IsForOwnType(statement, method) ? CallTraits.ForOwnType : 0)
                | (
                    call.OpCode.Code == Code.Call
                    && statement.Subject == Term.This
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

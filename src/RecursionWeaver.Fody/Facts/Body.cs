using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>
/// What a method does, on which paths. Its blocks are interpreted until nothing changes. An async method is read as
/// if every await completed at once, which gives the flow that its author wrote.
/// </summary>
internal sealed class Body
{
    private const int MostInstructions = 3000;
    private const int MostPasses = 16;

    private readonly RecursiveGroups groups;
    private readonly Summaries summaries;
    private readonly Dictionary<Instruction, Summary> called = [];
    private ILookup<Instruction, Edge>? edges;

    private Body(SourceMethod method, AnalysedProgram program, RecursiveGroups groups, Summaries summaries)
    {
        (Method, Program, Variables) = (method, program, new Variables(method));
        (this.groups, this.summaries) = (groups, summaries);
        Blocks = FlowGraph.Of(method.Logic.Body, method.Machine?.AsyncHandler);
        Blocks[0].IsStale = true;
    }

    public SourceMethod Method { get; }

    public AnalysedProgram Program { get; }

    public Variables Variables { get; }

    /// <summary>The entry comes first.</summary>
    public List<Block> Blocks { get; }

    public List<Statement> Statements => field ??= [.. Blocks.SelectMany(block => block.Statements)];

    /// <summary>The blocks with which the method ends.</summary>
    public List<Block> Ends =>
        field ??= Blocks.FindAll(block => block.Taken.Count == 0 && block.Last.OpCode.Code != Code.Endfinally);

    /// <summary>Lent to each search through the blocks, which leaves it empty.</summary>
    public Stack<Block> Pending { get; } = new();

    /// <summary>What is returned. A Debug build returns through one local, so that is read on each way there.</summary>
    public List<Term> Results =>
        field ??= [
            .. Statements
                .Where(statement => statement is { Kind: StatementKind.Return, Values.Length: 1 })
                .SelectMany(ValuesOf),
        ];

    /// <returns>Null for a body that is too large or too tangled to be sure about.</returns>
    public static Body? Of(SourceMethod method, AnalysedProgram program, RecursiveGroups groups, Summaries summaries)
    {
        var body = method.Logic.Body.Instructions.Count is > 0 and <= MostInstructions
            ? new Body(method, program, groups, summaries)
            : null;
        for (var pass = 0; body is not null && pass < MostPasses; pass++)
        {
            body.Blocks.ForEach(body.InterpretIfStale);
            if (!body.Blocks.Exists(block => block.IsStale))
            {
                return body;
            }
        }

        return null;
    }

    public int LineOf(Instruction instruction) => Method.PositionOf(instruction)?.StartLine ?? 0;

    /// <summary>The blocks of the <c>finally</c> clauses that run on the way from one instruction to another.</summary>
    public IEnumerable<Block> FinallyBetween(Instruction leave, Instruction to) =>
        from handler in Method.Logic.Body.ExceptionHandlers
        where handler.HandlerType == ExceptionHandlerType.Finally
        where
            FlowGraph.IsWithin(leave, handler.TryStart, handler.TryEnd)
            && !FlowGraph.IsWithin(to, handler.TryStart, handler.TryEnd)
        from block in Blocks
        where FlowGraph.IsWithin(block.Last, handler.HandlerStart, handler.HandlerEnd)
        select block;

    /// <summary>That of all that a call in this body may reach.</summary>
    public Summary SummaryOf(Instruction call)
    {
        edges ??= groups
            .Graph.CallsOf(Method.Index)
            .ToLookup(one => Method.Logic.Body.Instructions[one.Index], one => one.Edge);
        return called.TryGetValue(call, out var known) ? known : called[call] = summaries.Of(call, edges[call]);
    }

    public Behaviour BehaviourOf(Statement statement) =>
        statement switch
        {
            { Kind: StatementKind.Write } => Behaviour.Changes,
            { Kind: StatementKind.Throw } => Behaviour.Throws,
            { Kind: StatementKind.Return } => Behaviour.Pure,

            // A loop's own enumerator is nobody's state.
            { Result.Op: Op.MoveNext, Subject.Op: Op.Enumerate } => statement.Callee!.DeclaringType.IsValueType
                ? Behaviour.Pure
                : Behaviour.CallsBack,
            _ => SummaryOf(statement.At).Behaviour,
        };

    private static bool AreSame(Interpreter left, Interpreter right) =>
        left.Values.Count == right.Values.Count
        && left.Values.All(one => right.Values.TryGetValue(one.Key, out var other) && one.Value.Term.IsSame(other.Term))
        && left.Stack.Zip(right.Stack, (a, b) => a.Term.IsSame(b.Term)).All(same => same);

    private static List<Block> Taken(Block block) =>
        (block.Last.OpCode.Code, block.Test) switch
        {
            (Code.Switch, { Number: { } index }) =>
            [
                block.Next[index >= 0 && index < block.Next.Count ? (int)index : block.Next.Count - 1],
            ],
            (not Code.Switch, { } test) when Terms.Outcome(test) is { } jumps => [block.Next[jumps ? 0 : 1]],
            _ => block.Next,
        };

    private IEnumerable<Term> ValuesOf(Statement returning) =>
        returning.Block.Code is [var load, _] && Variables.Of(load) is { } local && returning.Block.Previous.Count > 0
            ? returning.Block.Previous.SelectMany(previous => ValuesOf(previous, local))
        : returning.Block.Code.Count == 1
            ? returning.Block.Previous.SelectMany(previous => previous.Exit!.Stack.Select(value => value.Term))
        : returning.Values;

    /// <summary>The two arms of <c>a ? b : c</c> meet on the stack, before the store.</summary>
    private IEnumerable<Term> ValuesOf(Block block, object local) =>
        Equals(Variables.Of(block.Code[0]), local) && Terms.Family(block.Code[0]) == "stloc"
            ? block.Previous.SelectMany(previous => previous.Exit!.Stack.Select(value => value.Term))
            :
            [
                block.Exit!.Values.TryGetValue(local, out var value)
                    ? value.Term
                    : Variables.Initial(local)?.Term ?? Term.Unknown,
            ];

    private void InterpretIfStale(Block block)
    {
        if (!block.IsStale)
        {
            return;
        }

        var run = block is { Index: > 0, Previous: [{ Exit: { Stack: [] } only }] }
            ? new Interpreter(this, block, only.Values, [])
            : Join(block);
        run.Run();
        var hasChanged = block.Exit is null || !AreSame(block.Exit, run);
        (block.Exit, block.IsStale) = (run, false);
        foreach (var next in Taken(block))
        {
            hasChanged |= block.Take(next);
        }

        if (hasChanged)
        {
            block.Taken.ForEach(next => next.Follow(block));
            block.Handlers.ForEach(handler => handler.Start.Follow(block));
        }
    }

    private Interpreter Join(Block block)
    {
        var sources = block.Previous.ConvertAll(previous => previous.Exit!);
        var entered = sources.ConvertAll(source => source.Values);
        if (block.Index == 0)
        {
            entered.Insert(0, []);
        }

        return new Interpreter(this, block, Merge(block, entered), Merge(block, sources));
    }

    private Dictionary<object, Operand> Merge(Block block, List<Dictionary<object, Operand>> sources)
    {
        if (sources.TrueForAll(source => source == sources[0]))
        {
            return sources[0];
        }

        var merged = new Dictionary<object, Operand>(sources[0].Count);
        foreach (var source in sources)
        {
            foreach (var variable in source.Keys)
            {
                if (!merged.ContainsKey(variable))
                {
                    merged[variable] = Merge(block, sources, variable);
                }
            }
        }

        return merged;
    }

    private Operand Merge(Block block, List<Dictionary<object, Operand>> sources, object variable)
    {
        Operand? At(int index) =>
            sources[index].TryGetValue(variable, out var known) ? known : Variables.Initial(variable);

        var (first, differs) = ((Operand?)null, false);
        for (var index = 0; index < sources.Count && !differs; index++)
        {
            differs = At(index) is { } value && !value.Term.IsSame((first ??= value).Term);
        }

        for (var index = 0; differs && index < sources.Count; index++)
        {
            var from = block.Previous.ElementAtOrDefault(index - (sources.Count - block.Previous.Count));
            Variables.Note(variable, At(index)?.Term ?? Term.Null, from, block);
        }

        return differs ? Variables.Unknown(variable) : first!;
    }

    /// <summary>A handler starts with an empty stack, or with the exception, which is read as unknown.</summary>
    private List<Operand> Merge(Block block, List<Interpreter> sources)
    {
        if (sources.TrueForAll(source => source.Stack.Count == 0))
        {
            return [];
        }

        var before = block.Previous.FindAll(previous => previous.Taken.Contains(block));
        Operand Merged(Operand first, int slot)
        {
            Term At(Block previous) => previous.Exit!.Stack.ElementAtOrDefault(slot)?.Term ?? Term.Unknown;
            if (before.TrueForAll(previous => At(previous).IsSame(first.Term)))
            {
                return first;
            }

            before.ForEach(previous => Variables.Note((block, slot), At(previous), previous, block));
            return Variables.Unknown((block, slot)) with { Type = first.Type };
        }

        return before.Count == 0 ? [] : [.. before[0].Exit!.Stack.Select(Merged)];
    }
}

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

    private readonly AnalysedProgram program;
    private readonly Variables variables;

    private Body(SourceMethod method, AnalysedProgram program)
    {
        (Method, this.program, variables) = (method, program, new Variables(method));
        Blocks = FlowGraph.Of(method.Logic.Body, method.Machine?.AsyncHandler);
        Blocks[0].IsStale = true;
    }

    public SourceMethod Method { get; }

    /// <summary>The entry comes first.</summary>
    public List<Block> Blocks { get; }

    public List<Step> Steps => field ??= [.. Blocks.SelectMany(block => block.Steps)];

    /// <summary>The blocks with which the method ends.</summary>
    public List<Block> Ends =>
        field ??= Blocks.FindAll(block => block.Taken.Count == 0 && block.Last.OpCode.Code != Code.Endfinally);

    /// <summary>Lent to each search through the blocks, which leaves it empty.</summary>
    public Stack<Block> Pending { get; } = new();

    /// <summary>What is returned. A Debug build returns through one local, so that is read on each way there.</summary>
    public List<Term> Results =>
        field ??= [.. Steps.Where(step => step is { Kind: StepKind.Return, Values.Length: 1 }).SelectMany(ValuesOf)];

    /// <returns>Null for a body that is too large or too tangled to be sure about.</returns>
    public static Body? Of(SourceMethod method, AnalysedProgram program)
    {
        var body = method.Logic.Body.Instructions.Count <= MostInstructions ? new Body(method, program) : null;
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

    private IEnumerable<Term> ValuesOf(Step returning) =>
        returning.Block.Code is [var load, _] && variables.Of(load) is { } local && returning.Block.Previous.Count > 0
            ? returning.Block.Previous.SelectMany(previous => ValuesOf(previous, local))
        : returning.Block.Code.Count == 1
            ? returning.Block.Previous.SelectMany(previous => previous.Exit!.Stack.Select(value => value.Term))
        : returning.Values;

    /// <summary>The two arms of <c>a ? b : c</c> meet on the stack, before the store.</summary>
    private IEnumerable<Term> ValuesOf(Block block, object local) =>
        Equals(variables.Of(block.Code[0]), local) && Terms.Family(block.Code[0]) == "stloc"
            ? block.Previous.SelectMany(previous => previous.Exit!.Stack.Select(value => value.Term))
            :
            [
                block.Exit!.Values.TryGetValue(local, out var value)
                    ? value.Term
                    : variables.Initial(local)?.Term ?? Term.Unknown,
            ];

    private void InterpretIfStale(Block block)
    {
        if (!block.IsStale)
        {
            return;
        }

        var run =
            block is { Index: > 0, Previous: [{ Exit: { Stack: [] } only }] }
                ? new Interpreter(program, variables, block, only.Values, [])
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

        return new Interpreter(program, variables, block, Merge(entered), Merge(block, sources));
    }

    private Dictionary<object, Operand> Merge(List<Dictionary<object, Operand>> sources)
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
                    merged[variable] = Merge(sources, variable);
                }
            }
        }

        return merged;
    }

    private Operand Merge(List<Dictionary<object, Operand>> sources, object variable)
    {
        Operand? first = null;
        foreach (var source in sources)
        {
            var value = source.TryGetValue(variable, out var known) ? known : variables.Initial(variable);
            if (value is not null && !value.Term.IsSame((first ??= value).Term))
            {
                return variables.Unknown(variable);
            }
        }

        return first!;
    }

    /// <summary>A handler starts with an empty stack, or with the exception, which is read as unknown.</summary>
    private static List<Operand> Merge(Block block, List<Interpreter> sources)
    {
        if (sources.TrueForAll(source => source.Stack.Count == 0))
        {
            return [];
        }

        var stacks = sources
            .Where((_, index) => block.Previous[index].Taken.Contains(block))
            .Select(source => source.Stack)
            .ToList();
        return
        [
            .. (stacks.FirstOrDefault() ?? []).Select(
                (first, slot) =>
                    stacks.TrueForAll(stack => slot < stack.Count && stack[slot].Term.IsSame(first.Term))
                        ? first
                        : new(Term.Unknown, first.Type)
            ),
        ];
    }
}

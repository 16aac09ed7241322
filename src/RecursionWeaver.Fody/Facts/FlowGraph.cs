using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Cuts a body into blocks.</summary>
internal static class FlowGraph
{
    /// <param name="body">The body.</param>
    /// <param name="ignored">A handler that is the compiler's, not the author's.</param>
    /// <returns>The blocks in the order of their code.</returns>
    public static List<Block> Of(MethodBody body, ExceptionHandler? ignored)
    {
        var handlers = body.HasExceptionHandlers ? body.ExceptionHandlers.ToList() : [];
        var starts = Starts(body, handlers);
        var (blocks, byStart) = (new List<Block>(), new Dictionary<int, Block>());
        foreach (var instruction in body.Instructions)
        {
            if (blocks.Count == 0 || starts.Contains(instruction.Offset))
            {
                blocks.Add(byStart[instruction.Offset] = new Block(blocks.Count));
            }

            blocks[blocks.Count - 1].Code.Add(instruction);
        }

        foreach (var block in blocks)
        {
            var last = block.Last;
            var fallsThrough =
                last.OpCode.Code == Code.Endfilter
                || last.OpCode.FlowControl is not (FlowControl.Branch or FlowControl.Return or FlowControl.Throw);
            foreach (var target in Targets(last))
            {
                block.Next.Add(byStart[target.Offset]);
            }

            if (fallsThrough && last.Next is not null)
            {
                block.Next.Add(byStart[last.Next.Offset]);
            }

            foreach (var handler in handlers)
            {
                if (handler != ignored && IsWithin(last, handler.TryStart, handler.TryEnd))
                {
                    block.Handlers.Add((byStart[(handler.FilterStart ?? handler.HandlerStart).Offset], handler));
                }
            }
        }

        blocks.ForEach(Shortcut);
        return blocks;
    }

    public static bool IsWithin(Instruction instruction, Instruction start, Instruction? end) =>
        instruction.Offset >= start.Offset && (end is null || instruction.Offset < end.Offset);

    private static HashSet<int> Starts(MethodBody body, List<ExceptionHandler> handlers)
    {
        var starts = new HashSet<int>();
        void Add(Instruction? start) => starts.Add(start?.Offset ?? -1);
        foreach (var handler in handlers)
        {
            Array.ForEach([handler.TryStart, handler.TryEnd, handler.FilterStart, handler.HandlerStart], Add);
        }

        foreach (var instruction in body.Instructions)
        {
            if (EndsBlock(instruction))
            {
                Add(instruction.Next);
                foreach (var target in Targets(instruction))
                {
                    Add(target);
                }
            }
        }

        return starts;
    }

    private static bool EndsBlock(Instruction instruction) =>
        instruction.OpCode.FlowControl
            is FlowControl.Branch
                or FlowControl.Cond_Branch
                or FlowControl.Return
                or FlowControl.Throw;

    private static Instruction[] Targets(Instruction instruction) =>
        instruction.Operand as Instruction[] ?? (instruction.Operand is Instruction target ? [target] : []);

    /// <summary>
    /// A Debug build computes <c>a || b</c> into a local and then tests that. A block that has settled the outcome
    /// goes straight on, as it does in a Release build.
    /// </summary>
    private static void Shortcut(Block block)
    {
        if (
            block.Next is [{ Code: [var store, var load, var branch], Next: [var jumped, var fallen] }]
            && block.Code.FindLast(instruction => instruction.OpCode.Code is not (Code.Br or Code.Br_S))
                is { OpCode.Code: Code.Ldc_I4_0 or Code.Ldc_I4_1 } constant
            && store.OpCode.Name.StartsWith("stloc", StringComparison.Ordinal)
            && load.OpCode.Name == store.OpCode.Name.Replace("st", "ld")
            && load.Operand == store.Operand
            && branch.OpCode.Code is Code.Brtrue or Code.Brtrue_S or Code.Brfalse or Code.Brfalse_S
        )
        {
            var jumps = constant.OpCode.Code == Code.Ldc_I4_1 == branch.OpCode.Code is Code.Brtrue or Code.Brtrue_S;
            (block.Next, block.DropsConstant) = ([jumps ? jumped : fallen], true);
        }
    }
}

namespace RecursionWeaver.Auditing.Graph;

/// <summary>One way in which a method calls another.</summary>
/// <param name="From">The caller.</param>
/// <param name="Index">That of the instruction, or -1 for a call from a part of a state machine.</param>
/// <param name="To">The callee.</param>
/// <param name="Certainty">How sure it is that the instruction reaches that method.</param>
internal sealed record Step(SourceMethod From, int Index, SourceMethod To, Certainty Certainty)
{
    /// <summary>The groups of steps in which each leads back to itself.</summary>
    public static List<List<Step>> Components(IEnumerable<Step> steps)
    {
        var (all, numbers) = (steps.ToList(), new Dictionary<SourceMethod, int>());
        all.ForEach(step => numbers.TryAdd(step.From, numbers.Count));
        all.RemoveAll(step => !numbers.ContainsKey(step.To));
        var leaving = all.ToLookup(step => numbers[step.From], step => new Edge(numbers[step.To], Certainty.Certain));
        var components = new ComponentFinder(
            [.. Enumerable.Range(0, numbers.Count).Select(node => leaving[node].ToArray())]
        ).Find(Certainty.Certain);
        return
        [
            .. from step in all
            let component = components[numbers[step.From]]
            where component != ComponentFinder.None && component == components[numbers[step.To]]
            group step by component into together
            select together.ToList(),
        ];
    }

    /// <summary>The shortest way from a method back to it.</summary>
    /// <param name="start">The method.</param>
    /// <param name="leaving">Gives the steps of a method.</param>
    /// <param name="patience">How many steps to look at.</param>
    public static List<Step>? CycleThrough(
        SourceMethod start,
        Func<SourceMethod, IEnumerable<Step>> leaving,
        int patience = int.MaxValue
    )
    {
        var reachedBy = new Dictionary<SourceMethod, Step>();
        for (var pending = new Queue<SourceMethod>([start]); patience > 0 && pending.TryDequeue(out var method);)
        {
            foreach (var step in leaving(method).TakeWhile(_ => patience-- > 0))
            {
                if (step.To == start)
                {
                    List<Step> cycle = [step];
                    while (cycle[^1].From != start)
                    {
                        cycle.Add(reachedBy[cycle[^1].From]);
                    }

                    cycle.Reverse();
                    return cycle;
                }

                if (reachedBy.TryAdd(step.To, step))
                {
                    pending.Enqueue(step.To);
                }
            }
        }

        return null;
    }

    /// <summary>The shortest way round that begins with this step, which is on a cycle of those that are given by their callers.</summary>
    public List<Step> CycleAmong(ILookup<SourceMethod, Step> leaving) =>
        CycleThrough(From, method => method == From ? [this] : leaving[method])!;
}

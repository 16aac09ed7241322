using RecursionWeaver.Auditing.Bounds;
using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing;

/// <summary>A recursion, shown by one short way round.</summary>
/// <param name="Cycle">The steps of that way. It begins at the method in which a limit would do the most.</param>
/// <param name="Calls">The line of each of those.</param>
/// <param name="IsBounded">Whether every way round its group of methods passes a limit.</param>
/// <param name="Reasons">Its limits or, if it is unbounded, why one that it seems to have does not hold.</param>
/// <param name="DepthOn1MB">An estimate of how many rounds fit a stack of 1 MB.</param>
internal sealed record AuditedRecursion(
    List<Step> Cycle,
    List<SourceLine> Calls,
    bool IsBounded,
    List<Reason> Reasons,
    int DepthOn1MB
)
{
    /// <summary>It is made from the names of the methods, so it stays the same when lines move.</summary>
    public string Id { get; init; } = "";

    public EntryPoints Entries { get; init; } = new([], IsWhole: true);

    /// <summary>Where it is suppressed, the justification, which may be empty.</summary>
    public string? Justification { get; init; }

    /// <summary>Those of a bounded group that are not on the way that is shown.</summary>
    public List<SourceMethod> Others { get; init; } = [];

    /// <summary>The index of a step that may never reach its callee, if there is one.</summary>
    public int? Unsure { get; private init; }

    public IEnumerable<SourceMethod> Methods => Cycle.Select(step => step.From).Concat(Others);

    public Certainty Certainty => Cycle.Max(step => step.Certainty);

    /// <summary>The limit of a bounded recursion, and the first call of an unbounded one.</summary>
    public SourceLine At => IsBounded ? Reasons[0].At : Calls[0];

    /// <summary>It is turned to begin at a method that has a name of its own.</summary>
    public static AuditedRecursion Unbounded(List<Step> cycle, Reason? reason, Evidence evidence)
    {
        var at = Math.Max(
            0,
            cycle.FindIndex(step => !step.From.IsOfCompiler() && !SourceNames.IsLambda(step.From.Name))
        );
        return Of([.. cycle[at..], .. cycle[..at]], isBounded: false, [reason], evidence);
    }

    public static AuditedRecursion Of(
        List<Step> cycle,
        bool isBounded,
        IEnumerable<Reason?> reasons,
        Evidence evidence
    ) =>
        new(
            cycle,
            cycle.ConvertAll(step => evidence[step].At),
            isBounded,
            [.. reasons.OfType<Reason>().DistinctBy(reason => (reason.At, (reason as Reason.Checked)?.Room.Kind))],
            evidence.DepthOn1MB(cycle)
        )
        {
            Unsure = cycle.FindIndex(step =>
                step.Certainty != Certainty.Certain && evidence[step].Kind != SiteKind.Pointer
            )
                is >= 0
                    and var index
                ? index
                : null,
        };
}

using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>A bug that the IL alone proves.</summary>
internal sealed record ProvenBug(string Code, SourceMethod Method, Flaw Flaw, SequencePoint? Position, List<SourceMethod> Cycle);

/// <summary>The facts of one method, with the indexes of its call sites' instructions in the order of their numbers.</summary>
internal sealed record FoundFacts(byte[] Bytes, IReadOnlyList<int> Sites)
{
    public static readonly FoundFacts None = new([], []);
}

/// <summary>Reads the facts of recursive methods, and gathers the bugs that they prove.</summary>
internal sealed class FactFinder
{
    private readonly RecursiveGroups groups;
    private readonly Behaviours behaviours;
    private readonly SiteReader sites;
    private readonly NoWayOut noWayOut;
    private readonly NoWayOutWords words;

    public FactFinder(AnalysedProgram program, RecursiveGroups groups)
    {
        (this.groups, behaviours) = (groups, new Behaviours(program));
        sites = new SiteReader(program, groups, behaviours);
        (noWayOut, words) = (new NoWayOut(program, sites, behaviours), new NoWayOutWords(program));
    }

    public List<ProvenBug> Bugs { get; } = [];

    public FoundFacts Of(SourceMethod method)
    {
        try
        {
            var found = Read(method);
            return found.Bytes.Length <= MethodFacts.MostBytes ? found : FoundFacts.None;
        }
        catch (Exception exception)
            when (exception
                    is ArgumentException
                        or InvalidOperationException
                        or IndexOutOfRangeException
                        or KeyNotFoundException
                        or InvalidCastException
            )
        {
            // IL that no compiler wrote is still guarded and traced. It only gets no facts.
            return FoundFacts.None;
        }
        finally
        {
            sites.Forget();
        }
    }

    private FoundFacts Read(SourceMethod method)
    {
        var all = sites
            .Of(method)
            .ConvertAll(site => site with { Facts = site.Facts with { Proof = Prove(method, site) } });
        var body = all.Count == 0 ? null : sites.BodyOf(method);
        var selfCalls = all.FindAll(site =>
            site.Callee?.Name == method.Definition.Name
            && site.At.OpCode.FlowControl == FlowControl.Call
            && (site.Facts.Target == method.Name || site.Facts.Has(CallTraits.Indirect))
        );
        Flaw[] flaws = body is null || selfCalls.Count == 0 ? [] : [.. new Suspicions(body, selfCalls).All()];
        var isPure = behaviours.Of(method) == Behaviour.Pure;
        foreach (var dropped in flaws.Where(flaw => isPure && flaw.Kind == "dropped-result"))
        {
            var site = selfCalls.Find(call => call.Facts.Has(CallTraits.ResultIgnored));
            Report(
                "RW1003",
                method,
                site,
                dropped with
                {
                    Message = $"{dropped.Message} The call has no other effect.",
                },
                [method]
            );
        }

        var throws = body
            ?.Steps.Where(step => step is { Kind: StepKind.Throw, Values: [{ Kind: TermKind.New }] })
            .Select(step => step.Values[0].Text);
        var facts = new MethodFacts(
            [.. all.Select(site => site.Facts)],
            flaws,
            [.. throws?.Distinct() ?? []],
            (behaviours.Of(method) & Behaviour.Changes) == 0
        );
        return new(facts.Write(), all.ConvertAll(site => site.Place));
    }

    private Flaw? Prove(SourceMethod method, Site site)
    {
        if (groups.Through(method.Index) <= Certainty.Loose && noWayOut.From(method, site) is { } cycle)
        {
            return Report("RW1001", method, site, words.Describe(cycle), cycle.ConvertAll(leg => leg.Method));
        }

        return SameArguments.Of(method, site, behaviours) is { } flaw
            ? Report("RW1002", method, site, flaw, [method])
            : LazyQueries.Of(method, site);
    }

    private Flaw Report(string code, SourceMethod method, Site site, Flaw flaw, List<SourceMethod> cycle)
    {
        Bugs.Add(new(code, method, flaw, method.PositionOf(site.At), cycle));
        return flaw;
    }
}

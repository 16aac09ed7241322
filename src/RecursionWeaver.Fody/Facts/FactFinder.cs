using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>A bug that the IL alone proves.</summary>
internal sealed record ProvenBug(
    string Code,
    SourceMethod Method,
    Flaw Flaw,
    SequencePoint? Position,
    List<SourceMethod> Cycle
)
{
    public (string Message, string Advice) Words => FlawWords.Of(Flaw);
}

/// <summary>The facts of one method, with the indexes of its call sites' instructions in the order of their numbers.</summary>
internal sealed record FoundFacts(byte[] Bytes, IReadOnlyList<int> Sites)
{
    public static readonly FoundFacts None = new([], []);
}

/// <summary>Reads the facts of recursive methods, and gathers the bugs that they prove.</summary>
internal sealed class FactFinder
{
    private const int MostSideCalls = 16;

    private readonly RecursiveGroups groups;
    private readonly AnalysedProgram program;
    private readonly Summaries summaries;
    private readonly SiteReader sites;
    private readonly NoWayOut noWayOut;
    private readonly Slips slips;
    private readonly Dictionary<ModuleDefinition, ILookup<string, TypeDefinition>> types = [];

    public FactFinder(AnalysedProgram program, RecursiveGroups groups, Summaries summaries)
    {
        (this.program, this.groups, this.summaries) = (program, groups, summaries);
        sites = new SiteReader(program, groups, summaries);
        (noWayOut, slips) = (new NoWayOut(program, sites), new Slips(program));
    }

    public List<ProvenBug> Bugs { get; } = [];

    /// <summary>Whether it is one of those with which reading fails on IL that no compiler wrote.</summary>
    public static bool IsOfOddCode(Exception exception) =>
        !Faults.AreFatal
        && exception
            is ArgumentException
                or InvalidOperationException
                or IndexOutOfRangeException
                or KeyNotFoundException
                or InvalidCastException;

    public FoundFacts Of(SourceMethod method)
    {
        try
        {
            var found = Read(method);
            return found.Bytes.Length <= MethodFacts.MostBytes ? found : FoundFacts.None;
        }
        catch (Exception exception) when (IsOfOddCode(exception))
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
        var isPure = body is not null && (summaries.Of(method).Behaviour & ~Behaviour.ReadsContents) == Behaviour.Pure;
        foreach (var dropped in flaws.Where(flaw => isPure && flaw.Kind == "dropped-result"))
        {
            var site = selfCalls.Find(call => call.Facts.Has(CallTraits.ResultIgnored));
            Report("RW1003", method, site, dropped with { Slip = Slip.OnlyEffectDropped }, [method]);
        }

        var throws = body
            ?.Statements.Where(statement =>
                statement is { Kind: StatementKind.Throw, Values: [{ Kind: TermKind.New }] }
            )
            .Select(statement => statement.Values[0].Text);
        var facts = new MethodFacts(
            sites.Grounded(method, all),
            flaws,
            [.. throws?.Distinct() ?? []],
            all.Count > 0 && !summaries.Of(method).Has(Behaviour.Changes)
        )
        {
            SideCalls = all.Count > 0 && method.Module.HasSymbols ? [.. SideCalls(method, all)] : [],
        };
        facts = facts with { Tallies = [.. Written(method, facts).Where(summaries.IsTally).Distinct()] };
        facts =
            facts.Statics.Length == 0
                ? facts
                : facts with
                {
                    Initialized = [.. Initialized(method, body!, all, facts)],
                };
        return new(FactBytes.Of(facts), all.ConvertAll(site => site.Index));
    }

    /// <summary>The summary of a method in a large group lists nothing, so the effects of its sites are taken too.</summary>
    private IEnumerable<Field> Written(SourceMethod method, MethodFacts facts) =>
        facts
            .Sites.SelectMany(site => site.Effects)
            .SelectMany(effect => effect.Target.Sources.Prepend(effect.Target))
            .Concat(facts.Sites.Length > 0 ? summaries.Of(method).Writes : [])
            .Select(term => term.Field)
            .OfType<Field>();

    private IEnumerable<(string, int)> SideCalls(SourceMethod method, List<Site> all) =>
        (
            from at in method.Logic.Body.Instructions
            where at.OpCode.FlowControl == FlowControl.Call
            let target = Summaries.TargetOf(at, program)
            where target is not null && groups.Through(target.Index) <= Certainty.Possible
            where !all.Exists(site => site.At == at)
            select (target.Name, method.PositionOf(at)?.StartLine ?? 0)
        ).Take(MostSideCalls);

    /// <summary>The types whose static fields can be read without running an initializer that had not run.</summary>
    private IEnumerable<string> Initialized(SourceMethod method, Body body, List<Site> all, MethodFacts facts)
    {
        var touched =
            from block in body.Blocks
            from at in block.Code.TakeWhile(at => !all.Exists(site => site.At == at))
            where at.OpCode.Code is Code.Ldsfld or Code.Ldsflda or Code.Stsfld
            where all.TrueForAll(site => site.Approach?.Passes(block) == true)
            select program.Types.Of(((FieldReference)at.Operand).DeclaringType).Definition;
        var harmless = facts
            .Statics.SelectMany(field => TypesOf(method.Module)[field.Type])
            .Where(type =>
                !type.Methods.Any(one => one is { IsConstructor: true, IsStatic: true })
                || (type == method.Definition.DeclaringType && !type.IsBeforeFieldInit && !type.IsValueType)
            );
        return touched
            .Concat(harmless)
            .Where(type =>
                type is { HasGenericParameters: false }
                && type.Module == method.Module
                && !SourceMethod.IsGenerated(type)
                && facts.Statics.Any(field => field.Type == type.Name)
            )
            .Select(type => type!.FullName.Replace('/', '+'))
            .Distinct();
    }

    private ILookup<string, TypeDefinition> TypesOf(ModuleDefinition module) =>
        types.TryGetValue(module, out var known)
            ? known
            : types[module] = module.GetTypes().ToLookup(type => type.Name);

    private Flaw? Prove(SourceMethod method, Site site)
    {
        if (groups.Through(method.Index) <= Certainty.Loose && noWayOut.From(method, site) is { } cycle)
        {
            return Report("RW1001", method, site, slips.Of(cycle), cycle.ConvertAll(leg => leg.Method));
        }

        return SameArguments.Of(method, site, program) is { } flaw
            ? Report("RW1002", method, site, flaw, [method])
            : LazyQueries.Of(method, site, program);
    }

    private Flaw Report(string code, SourceMethod method, Site site, Flaw flaw, List<SourceMethod> cycle)
    {
        Bugs.Add(new(code, method, flaw, method.PositionOf(site.At), cycle));
        return flaw;
    }
}

using Mono.Cecil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Facts;
using RecursionWeaver.Weaving.Planning;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Auditing;

/// <summary>A bug that the IL alone proves, as a build warns of it.</summary>
internal sealed record CodedWarning(
    string Code,
    string Kind,
    string Message,
    string Advice,
    SourceLine At,
    List<string> Cycle
)
{
    public static List<CodedWarning> AllIn(
        AnalysedProgram program,
        RecursiveGroups groups,
        Predicate<SourceMethod> isWanted
    )
    {
        var studied = program.Methods.FindAll(FactSelection.Studied(program.Methods, groups).Contains);
        var woven = program
            .Methods.GroupBy(method => method.Module)
            .Where(module => ModuleRewriter.IsWoven(module.Key))
            .ToList();
        var unwoven = studied.FindAll(method =>
            isWanted(method) && !woven.Exists(module => module.Key == method.Module)
        );
        return
        [
            .. from bug in Study.Of(unwoven, program, groups).Bugs
            where !WeaveLog.IsSuppressed(bug.Code, bug.Position, bug.Method)
            select Of(bug.Code, bug.Flaw, SourceLine.Of(bug.Method, bug.Position), bug.Cycle),
            .. woven.SelectMany(module =>
                Stored(module.Key, module.ToLookup(method => (method.Name, method.Position?.StartLine ?? 0)))
            ),
        ];
    }

    private static CodedWarning Of(string code, Flaw flaw, SourceLine at, List<SourceMethod> cycle) =>
        new(
            code,
            flaw.Kind,
            FlawWords.Of(flaw).Message,
            FlawWords.Of(flaw).Advice,
            at,
            cycle.ConvertAll(method => method.Name)
        );

    /// <summary>A guard is a way out, so nothing can be proved of woven code. Its table has what the weaver proved.</summary>
    private static IEnumerable<CodedWarning> Stored(
        ModuleDefinition module,
        ILookup<(string, int), SourceMethod> methods
    ) =>
        (
            from resource in module.Resources.OfType<EmbeddedResource>()
            where resource.Name.StartsWith(MethodTable.ResourcePrefix, StringComparison.Ordinal)
            let table = new MethodTable(resource.GetResourceStream())
            from description in Enumerable.Range(0, table.Count).Select(table.Description)
            from method in methods[(description.Name, description.Line)].Take(1)
            from site in description.Facts.Sites
            where site.Proof is { Slip: not Slip.QueryReadsItself }
            let proof = site.Proof!
            let code = proof.Slip is >= Slip.OldValuePassed and <= Slip.TestedUnchanged ? "RW1002" : "RW1001"
            where
                description.File is null
                || Weaving.Logging.Suppressions.Find(code, description.File!, site.Line, description.Line) is null
            let isRound = proof.Slip is >= Slip.Round and <= Slip.RoundThroughBase
            select (
                Key: isRound ? string.Join(' ', proof.Names.Skip(2).Order(StringComparer.Ordinal)) : $"{method.Index}",
                Warning: Of(code, proof, new(method, description.File, site.Line), [method])
            )
        )
            .DistinctBy(one => one.Key)
            .Select(one => one.Warning);
}

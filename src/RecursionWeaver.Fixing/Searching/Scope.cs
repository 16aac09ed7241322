using Microsoft.CodeAnalysis;
using RecursionWeaver.Fixing.Compiling;

namespace RecursionWeaver.Fixing.Searching;

/// <summary>Chooses the members to edit: the recursive ones that the failing tests ran, their helpers, and what starts them.</summary>
internal static class Scope
{
    private const int DeepestHelper = 3;
    private const int MostMembers = 300;

    /// <returns>Each with what it adds to the cost of its edits, the cheapest first.</returns>
    public static List<(Member Member, double Cost)> Of(Problem problem, List<Project> projects)
    {
        var inFile = new Dictionary<string, List<Member>>();
        List<Member> MembersIn(string path) =>
            inFile.TryGetValue(path, out var known)
                ? known
                : inFile[path] = [
                    .. projects
                        .Where(project => project.Files.ContainsKey(path))
                        .Take(1)
                        .SelectMany(project =>
                            project
                                .Compilation.SyntaxTrees.Where(tree => tree.FilePath == path && project.IsOwn(tree))
                                .SelectMany(tree => Member.In(project, tree))
                        ),
                ];

        // A build that maps its paths has another start for them in its symbols.
        string PathOf(Spot spot) =>
            File.Exists(spot.File)
                ? Path.GetFullPath(spot.File)
                : projects
                    .SelectMany(project => project.Files.Keys)
                    .FirstOrDefault(path =>
                        path.Replace('\\', '/')
                            .EndsWith(
                                spot.File[(spot.File.IndexOf('/', 1) is > 0 and var end ? end : 0)..],
                                StringComparison.Ordinal
                            )
                    )
                ?? "";

        // The first line of a constructor is that of the first field with an initializer.
        IEnumerable<Member> At(Spot spot) =>
            MembersIn(PathOf(spot))
                .Where(member =>
                    member.HasLine(spot.Line)
                    || (member.Symbol.MethodKind == MethodKind.Constructor && member.Name == spot.Name)
                );
        IEnumerable<Member> Declaring(IMethodSymbol callee) =>
            projects
                .Where(project => project.Compilation.AssemblyName == callee.ContainingAssembly?.Name)
                .SelectMany(project =>
                    DocumentationCommentId.GetSymbolsForDeclarationId(
                        (callee.ReducedFrom ?? callee).OriginalDefinition.ContainingType.GetDocumentationCommentId()
                        ?? "",
                        project.Compilation
                    )
                )
                .SelectMany(type => type.DeclaringSyntaxReferences)
                .SelectMany(part => MembersIn(part.SyntaxTree.FilePath))
                .Where(member => member.Id == Member.IdOf(callee));

        var costs = problem.Recursive.SelectMany(At).Distinct().ToDictionary(member => member, _ => 0.0);
        var (recursive, level) = (costs.Keys.ToList(), costs.Keys.ToList());
        for (var depth = 1; depth <= DeepestHelper && costs.Count < MostMembers; depth++)
        {
            level =
            [
                .. level
                    .SelectMany(member => member.Callees())
                    .DistinctBy(Member.IdOf)
                    .SelectMany(Declaring)
                    .Where(helper => costs.Count < MostMembers && costs.TryAdd(helper, 0.2 + (0.2 * depth))),
            ];
        }

        var ids = recursive.Select(member => member.Id).ToHashSet();
        foreach (
            var starter in recursive
                .Select(member => member.File.Path)
                .Distinct()
                .SelectMany(MembersIn)
                .Where(member =>
                    !costs.ContainsKey(member) && member.Callees().Any(callee => ids.Contains(Member.IdOf(callee)))
                )
        )
        {
            costs[starter] = 0.7;
        }

        var placed = problem.Places.SelectMany(At).ToHashSet();
        return
        [
            .. costs
                .Select(one => (one.Key, one.Value))
                .OrderBy(one => one.Value)
                .ThenBy(one => !placed.Contains(one.Key)),
        ];
    }
}

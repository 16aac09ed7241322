using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Fixing.Edits;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Fixing.Variants;

/// <summary>The projects compiled once with many variants in them. A variant's number is its edit's place, from 1.</summary>
internal sealed class Batch
{
    private const int MostAttempts = 6;

    private readonly HashSet<int> broken = [];
    private readonly HashSet<Member> members;
    private readonly List<Edit> edits;

    /// <param name="members">All that are observed, also those that have no variant here.</param>
    /// <param name="edits">The edits.</param>
    public Batch(IEnumerable<Member> members, List<Edit> edits)
    {
        (this.members, this.edits) = ([.. members], edits);
        foreach (var project in this.members.Select(member => member.Project).Distinct().ToList())
        {
            Images[project] = Compile(project);
        }
    }

    public Dictionary<Project, byte[]> Images { get; } = [];

    /// <summary>The statements and bodies of the original code, by their numbers.</summary>
    public List<SyntaxNode> Statements { get; } = [];

    /// <summary>Those that compile.</summary>
    public IEnumerable<(int Number, Edit Edit)> Variants =>
        edits
            .Select((edit, index) => (Number: index + 1, Edit: edit))
            .Where(one => !broken.Contains(one.Number) && one.Edit.Parts.All(part => members.Contains(part.Member)));

    private byte[] Compile(Project project)
    {
        List<Diagnostic> errors = [];
        for (var attempt = 0; attempt < MostAttempts; attempt++)
        {
            var (texts, spans) = Write(project);
            var compilation = project.With(texts, typeof(Variant).Assembly.Location);

            // To bind the few changed files finds most errors, and takes far less than to emit a large project.
            errors =
                attempt > 0
                    ? []
                    :
                    [
                        .. compilation
                            .SyntaxTrees.Where(tree => texts.ContainsKey(tree.FilePath))
                            .AsParallel()
                            .SelectMany(tree => compilation.GetSemanticModel(tree).GetDiagnostics())
                            .Where(Project.IsError),
                    ];
            if (errors.Count == 0 && project.Emit(compilation) is var (image, late) && (errors = late).Count == 0)
            {
                return image!;
            }

            // The innermost is a variant. Any other error is of a member that cannot hold variants at all.
            var blamed = errors
                .Select(error =>
                    spans
                        .Where(one =>
                            one.Path == error.Location.SourceTree?.FilePath
                            && one.Span.Contains(error.Location.SourceSpan.Start)
                        )
                        .OrderBy(one => one.Span.Length)
                        .FirstOrDefault()
                )
                .ToList();
            if (blamed.TrueForAll(one => one.Member is null))
            {
                break;
            }

            broken.UnionWith(blamed.Select(one => one.Number));
            members.ExceptWith(
                blamed
                    .Where(one =>
                        one is { Number: 0, Member: not null }
                        && (attempt > 0 || !blamed.Exists(other => other.Member == one.Member && other.Number > 0))
                    )
                    .Select(one => one.Member)
            );
        }

        throw new CannotFixException(
            $"{Path.GetFileName(project.Output)} cannot be compiled outside its build: {errors[0]}"
        );
    }

    private (Dictionary<string, string>, List<(string Path, TextSpan Span, Member Member, int Number)>) Write(
        Project project
    )
    {
        var own = members.Where(member => member.Project == project).ToList();
        var variants = Variants
            .SelectMany(one => one.Edit.Parts, (one, part) => (one.Number, Edit: part))
            .ToLookup(one => one.Edit.Member);
        var bodies = own.Select(member => (member, Dispatcher: new Dispatcher(member, Statements)))
            .Select(one =>
                (
                    Path: one.member.File.Path,
                    Change: new TextChange(one.member.Span, one.Dispatcher.Write([.. variants[one.member]])),
                    Member: (Member?)one.member,
                    one.Dispatcher.Spans
                )
            );
        var fields = own.SelectMany(member =>
                variants[member]
                    .Select(one => one.Edit.Field)
                    .OfType<string>()
                    .Select(field => (Type: member.Body.FirstAncestorOrSelf<TypeDeclarationSyntax>()!, field))
            )
            .DistinctBy(one => (one.Type, one.field.Split(" =")[0].Split(' ')[^1].TrimEnd(';')))
            .Select(one =>
                (
                    Path: one.Type.SyntaxTree.FilePath,
                    Change: new TextChange(new(one.Type.CloseBraceToken.SpanStart, 0), Qualified(one.field))
                )
            );
        var others = fields
            .Concat(StaticState.Resets(own))
            .Where(one => project.Files.ContainsKey(one.Path))
            .Select(one =>
                (one.Path, one.Change, Member: (Member?)null, Spans: new List<(int Number, TextSpan Span)>())
            );

        var (texts, spans) = (new Dictionary<string, string>(), new List<(string, TextSpan, Member, int)>());
        foreach (var file in bodies.Concat(others).GroupBy(one => one.Path))
        {
            var (original, text, done) = (project.Files[file.Key].Text, new StringBuilder(), 0);
            foreach (
                var (_, change, member, inner) in file.OrderBy(one => one.Change.Span.Start)
                    .ThenBy(one => one.Change.Span.Length)
            )
            {
                var start = text.Append(original, done, change.Span.Start - done).Length;
                var head = change.Span.Start - (member?.Body.Parent!.SpanStart ?? 0);
                spans.AddRange(
                    member is null
                        ? []
                        : inner
                            .Select(one =>
                                (file.Key, new TextSpan(start + one.Span.Start, one.Span.Length), member, one.Number)
                            )
                            .Append((file.Key, new(start - head, head + change.NewText!.Length), member, 0))
                );
                text.Append(change.NewText);
                done = change.Span.End;
            }

            texts[file.Key] = text.Append(original, done, original.Length - done).ToString();
        }

        return (texts, spans);
    }

    /// <summary>A file that lacks the namespace must cost only the variants that name the type.</summary>
    private static string Qualified(string field) =>
        field
            .Replace("HashSet<", "global::System.Collections.Generic.HashSet<", StringComparison.Ordinal)
            .Replace("[ThreadStatic]", "[global::System.ThreadStatic]", StringComparison.Ordinal);
}

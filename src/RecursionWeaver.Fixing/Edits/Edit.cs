using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using RecursionWeaver.Fixing.Compiling;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A change to one member.</summary>
/// <param name="Member">The member.</param>
/// <param name="At">The code that it changes or stands beside. It can matter only if a failing test reaches that.</param>
/// <param name="Cost">How unlikely a programmer is to need it: 1 for a usual slip, and up to about 5.</param>
/// <param name="Changes">They lie within the member's body, and do not overlap.</param>
internal sealed record Edit(Member Member, SyntaxNode At, double Cost, params TextChange[] Changes)
{
    /// <summary>The declaration of a field that it needs.</summary>
    public string? Field { get; init; }

    /// <summary>Whether it only puts one word or number in place of another. Of so many, some pass a test by chance.</summary>
    public bool IsSwap { get; init; }

    /// <summary>The same change to another member of the file, which is made with it. Neither then needs a field.</summary>
    public Edit? Twin { get; init; }

    public Edit[] Parts => Twin is null ? [this] : [this, Twin];

    /// <summary>The member's body with the changes.</summary>
    public string Body =>
        field ??= SourceText
            .From(Member.File.Text[Member.Span.Start..Member.Span.End])
            .WithChanges(
                Changes
                    .Select(change => new TextChange(
                        new(change.Span.Start - Member.Span.Start, change.Span.Length),
                        change.NewText!
                    ))
                    .OrderBy(change => change.Span.Start)
            )
            .ToString();

    public int Line =>
        Member.Body.SyntaxTree.GetLineSpan(new(Changes.Min(change => change.Span.Start), 0)).StartLinePosition.Line + 1;

    /// <summary>The whole file with the changes.</summary>
    public string Patched()
    {
        var (text, layout) = (Member.File.Text, new Layout(Member));
        var declaration = Member.Body.FirstAncestorOrSelf<MemberDeclarationSyntax>()!;
        var above =
            declaration
                .GetLeadingTrivia()
                .TakeWhile(trivia => trivia.IsKind(SyntaxKind.EndOfLineTrivia))
                .Sum(trivia => trivia.Span.Length) + declaration.FullSpan.Start;
        var added = Field is null ? "" : $"{layout.IndentOf(declaration)}{Field}{layout.NewLine}{layout.NewLine}";
        return Parts
            .OrderByDescending(part => part.Member.Span.Start)
            .Aggregate(text, (all, part) => all[..part.Member.Span.Start] + part.Body + all[part.Member.Span.End..])
            .Insert(above, added);
    }
}

using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A field that each call sets for itself, so that an inner call overwrites the value of an outer one.</summary>
internal static class SharedField
{
    public static IEnumerable<Edit> In(Subject subject) =>
        from store in subject.All<AssignmentExpressionSyntax>()
        where store.Parent is ExpressionStatementSyntax { Parent: BlockSyntax or SwitchSectionSyntax }
        let field = subject.SymbolOf(store.Left)
        where field is IFieldSymbol or IPropertySymbol { IsIndexer: false }
        let own = (StatementSyntax)store.Parent!
        let later = own.Parent!.ChildNodes().OfType<StatementSyntax>().SkipWhile(one => one != own).Skip(1).ToList()
        where later.Exists(subject.HasCall)
        from edit in ReadFromLocal(store.Left, own, later, subject).Concat(Restored(store.Left, own, later, subject))
        select edit;

    private static IEnumerable<Edit> ReadFromLocal(
        ExpressionSyntax field,
        StatementSyntax store,
        List<StatementSyntax> later,
        Subject subject
    )
    {
        var name = subject.Fresh(LocalNameFor(field, "own"), store);
        var uses = later
            .SelectMany(statement => statement.DescendantNodes())
            .OfType<ExpressionSyntax>()
            .Where(use => $"{use}" == $"{field}" && (use.Parent as MemberAccessExpressionSyntax)?.Name != use)
            .TakeWhile(use => (use.Parent as AssignmentExpressionSyntax)?.Left != use)
            .ToList();
        if (uses.Count > 0)
        {
            yield return subject.Change(
                store,
                1.0,
                [
                    subject.Layout.After(store, $"var {name} = {field};"),
                    .. uses.Select(use => new TextChange(use.Span, name)),
                ]
            );
        }
    }

    private static IEnumerable<Edit> Restored(
        ExpressionSyntax field,
        StatementSyntax store,
        List<StatementSyntax> later,
        Subject subject
    )
    {
        var (layout, name) = (subject.Layout, subject.Fresh(LocalNameFor(field, "outer"), store));
        var (save, restore) = (layout.Before(store, $"var {name} = {field};"), $"{field} = {name};");
        var last = later.FindLast(one => one is not BreakStatementSyntax)!;
        var result = subject.Fresh("result", last);
        yield return subject.Change(
            store,
            1.2,
            save,
            last is ReturnStatementSyntax { Expression: { } value }
                ? layout.Replace(last, $"var {result} = {value};", restore, $"return {result};")
                : layout.After(last, restore)
        );
    }

    private static string LocalNameFor(ExpressionSyntax field, string prefix)
    {
        var name = field.GetLastToken().ValueText.TrimStart('_');
        return name.Length == 0 ? prefix : prefix + char.ToUpperInvariant(name[0]) + name[1..];
    }
}

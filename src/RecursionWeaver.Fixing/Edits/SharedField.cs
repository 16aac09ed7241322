using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>A field that each call sets for itself, so that an inner call overwrites the value of an outer one.</summary>
internal static class SharedField
{
    public static IEnumerable<Edit> In(Subject subject) => OfStores(subject).Concat(OfCounters(subject));

    /// <summary>Each loop that counts with a field gets a counter of its own.</summary>
    private static IEnumerable<Edit> OfCounters(Subject subject)
    {
        var changes = (
            from loop in subject.All<ForStatementSyntax>()
            where subject.HasCall(loop)
            from field in loop.Initializers.OfType<AssignmentExpressionSyntax>().Select(start => start.Left)
            where subject.SymbolOf(field) is IFieldSymbol or IPropertySymbol
            let name = subject.Fresh(LocalNameFor(field, "own"), loop)
            from use in loop.DescendantNodes().OfType<ExpressionSyntax>()
            where IsUseOf(field, use)
            select (Loop: loop, Change: new TextChange(use.Span, use == field ? $"var {name}" : name))
        ).ToList();
        return changes.Count == 0 ? [] : [subject.Change(changes[0].Loop, 0.9, [.. changes.Select(one => one.Change)])];
    }

    private static bool IsUseOf(ExpressionSyntax field, ExpressionSyntax use) =>
        $"{use}" == $"{field}" && (use.Parent as MemberAccessExpressionSyntax)?.Name != use;

    private static IEnumerable<Edit> OfStores(Subject subject) =>
        from store in subject.All<AssignmentExpressionSyntax>()
        where store.Parent is ExpressionStatementSyntax
        where subject.SymbolOf(store.Left) is IFieldSymbol or IPropertySymbol
        from own in store
            .Ancestors()
            .OfType<StatementSyntax>()
            .Where(one => Statements.After(one).Exists(subject.HasCall))
            .Take(1)
        let later = Statements.After(own)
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
            .Where(use => IsUseOf(field, use))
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
        var (save, restore) =
            field is ElementAccessExpressionSyntax { Expression: var table, ArgumentList.Arguments: [var key] }
            && !subject.TypeOf(table)!.GetMembers("TryGetValue").IsEmpty
            && subject.Fresh("wasSet", store) is var wasSet
                ? (
                    $"var {wasSet} = {table}.TryGetValue({key}, out var {name});",
                    $"{layout.If(wasSet, $"{field} = {name};")}\n{layout.If($"!{wasSet}", $"{table}.Remove({key});")}"
                )
                : ($"var {name} = {field};", $"{field} = {name};");
        var last = later.FindLast(one => one is not BreakStatementSyntax)!;
        var result = subject.Fresh("result", last);
        yield return subject.Change(
            store,
            1.2,
            layout.Before(store, save),
            last is ReturnStatementSyntax { Expression: { } value }
                ? layout.Replace(last, $"var {result} = {value};", restore, $"return {result};")
                : layout.After(last, restore)
        );
    }

    private static string LocalNameFor(ExpressionSyntax field, string prefix)
    {
        var name = ((field as ElementAccessExpressionSyntax)?.Expression ?? field)
            .GetLastToken()
            .ValueText.TrimStart('_');
        return name.Length == 0 ? prefix : prefix + char.ToUpperInvariant(name[0]) + name[1..];
    }
}

using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RecursionWeaver.Fixing.Edits;

/// <summary>The result of a recursive call that nothing uses.</summary>
internal static class DroppedResult
{
    public static IEnumerable<Edit> In(Subject subject) =>
        from call in subject.Invocations
        let value = Subject.Awaited(call)
        let type = subject.TypeOf(value)
        where
            value.Parent
                is ExpressionStatementSyntax
                    or AssignmentExpressionSyntax
                {
                    Left: IdentifierNameSyntax { Identifier.Text: "_" },
                    Parent: ExpressionStatementSyntax
                }
            && type is { SpecialType: not SpecialType.System_Void }
        let statement = value.FirstAncestorOrSelf<ExpressionStatementSyntax>()!
        from use in UsesOf(call, value, type!, statement, subject)
        select subject.Change(statement, use.Cost, subject.Layout.Replace(statement, use.Text));

    /// <summary>Statements that return a result only where it says that the search is over.</summary>
    public static IEnumerable<string> ReturnsIfFound(ExpressionSyntax value, Subject subject)
    {
        var (type, layout, found) = (subject.TypeOf(value), subject.Layout, subject.Fresh("found", value));
        string Returned(string test) => $"var {found} = {value};\n{layout.If($"{found} {test}", $"return {found};")}";

        return Subject.IsFlag(type)
                ? [layout.If($"{value}", "return true;"), layout.If($"!{Subject.Tight(value)}", "return false;")]
            : Subject.IsInteger(type) ? [Returned(">= 0"), Returned("!= 0")]
            : Subject.MayBeNull(type)
                ?
                [
                    subject.TakesPatterns
                        ? layout.If($"{value} is {{ }} {found}", $"return {found};")
                        : Returned("!= null"),
                ]
            : [];
    }

    private static IEnumerable<(string Text, double Cost)> UsesOf(
        InvocationExpressionSyntax call,
        ExpressionSyntax value,
        ITypeSymbol type,
        StatementSyntax statement,
        Subject subject
    )
    {
        // A dropped result is seldom meant, so all of these are cheap.
        var isInLoop = statement
            .Ancestors()
            .Any(one => one is CommonForEachStatementSyntax or ForStatementSyntax or WhileStatementSyntax);
        yield return ($"return {value};", isInLoop ? 1.6 : 0.8);
        foreach (var text in ReturnsIfFound(value, subject))
        {
            yield return (text, 0.9);
        }

        if (type.Name is "Task" or "ValueTask")
        {
            yield return ($"await {value};", 0.6);
        }

        if (Subject.ItemOf(type) is not null || type.Name == "IAsyncEnumerable")
        {
            var item = subject.Fresh("item", statement);
            yield return (
                $"{(type.Name == "IAsyncEnumerable" ? "await " : "")}foreach (var {item} in {value}) yield return {item};",
                0.7
            );
        }

        var given = call
            .ArgumentList.Arguments.Select(argument => argument.Expression)
            .Prepend((call.Expression as MemberAccessExpressionSyntax)?.Expression)
            .OfType<ExpressionSyntax>()
            .Where(one => one is IdentifierNameSyntax or MemberAccessExpressionSyntax or ElementAccessExpressionSyntax);
        foreach (var target in given.Where(one => subject.Fits(type, subject.TypeOf(one))))
        {
            yield return ($"{target} = {value};", Subject.IsNumber(type) ? 1.1 : 0.7);
        }

        foreach (var variable in subject.VariablesAt(statement))
        {
            var (name, held) = (Subject.NameOf(variable), Subject.TypeOf(variable)!);
            IEnumerable<string> signs =
                !subject.Fits(type, held) ? []
                : Subject.IsNumber(held) || Subject.IsText(held) ? ["+=", "=", "*="]
                : Subject.IsFlag(held) ? ["|=", "&=", "="]
                : ["??=", "="];
            IEnumerable<string> methods =
                held.Name == "StringBuilder" ? ["Append"]
                : subject.Fits(type, Subject.ItemOf(held)) ? ["Add"]
                : subject.Fits(Subject.ItemOf(type), Subject.ItemOf(held)) ? ["AddRange", "UnionWith"]
                : [];
            foreach (
                var (rank, text) in signs
                    .Select(sign => $"{name} {sign} {value};")
                    .Concat(
                        methods.Where(one => !held.GetMembers(one).IsEmpty).Select(one => $"{name}.{one}({value});")
                    )
                    .Index()
            )
            {
                yield return (text, 0.8 + (0.1 * rank) + (variable is ILocalSymbol ? 0 : 0.3));
            }
        }
    }
}

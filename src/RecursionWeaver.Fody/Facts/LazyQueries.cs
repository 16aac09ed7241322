using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Finds <c>items = items.Where(item => … items …)</c>, where the lambda sees the variable's new value.</summary>
internal static class LazyQueries
{
    public static Flaw? Of(SourceMethod lambda, Site site, AnalysedProgram program)
    {
        if (
            site.Callee?.DeclaringType.Name is not ("Enumerable" or "IEnumerable`1")
            || SourceNames.EnclosingMethod(lambda.Definition.Name) is not { } enclosing
            || NamesRead(site) is not [_, ..] names
        )
        {
            return null;
        }

        var stored = lambda
            .WrittenIn.NestedTypes.Append(lambda.WrittenIn)
            .SelectMany(type => type.Methods)
            .Where(method => method.Name.Contains(enclosing))
            .Select(program.SourceOf)
            .OfType<SourceMethod>()
            .SelectMany(maker => FieldsGiven(lambda, maker))
            .FirstOrDefault(names.Contains);
        return stored is null ? null : new(RunawayKinds.NoProgress, Slip.QueryReadsItself, site.Facts.Line, stored);
    }

    private static List<string> FieldsGiven(SourceMethod lambda, SourceMethod maker)
    {
        using var code = maker.BorrowCode();
        return
        [
            .. maker
                .Logic.Body.Instructions.Where(load =>
                    load is { OpCode.Code: Code.Ldftn, Operand: MethodReference pointer }
                    && pointer.Name == lambda.Definition.Name
                )
                .Select(StoredIn)
                .OfType<string>(),
        ];
    }

    private static List<string> NamesRead(Site site) =>
        [
            .. site
                .Facts.Arguments.Prepend(site.Facts.Receiver)
                .OfType<Term>()
                .SelectMany(value => value.All())
                .Where(part => part.Kind is TermKind.Captured or TermKind.Member)
                .Select(part => part.Text),
        ];

    /// <summary>The field into which the lambda goes, as a part of a query that has not been run.</summary>
    private static string? StoredIn(Instruction load)
    {
        var isLazy = false;
        for (var next = load.Next; next is not null && next.OpCode.Code != Code.Ret; next = next.Next)
        {
            if (
                next is { OpCode.Code: Code.Stfld or Code.Stsfld, Operand: FieldReference field }
                && !field.Name.StartsWith("<>", StringComparison.Ordinal)
            )
            {
                return isLazy ? SourceNames.OfField(field.Name) : null;
            }

            if (next is { OpCode.Code: Code.Call or Code.Callvirt, Operand: MethodReference callee })
            {
                isLazy = callee.ReturnType.Name is "IEnumerable`1" or "IOrderedEnumerable`1";
                if (!isLazy)
                {
                    return null;
                }
            }
        }

        return null;
    }
}

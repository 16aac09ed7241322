using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>
/// Shapes of code that often give a wrong answer. None is a proof, so each is reported only where a run bears it out.
/// </summary>
/// <param name="body">The method.</param>
/// <param name="selfCalls">The sites at which it calls itself.</param>
internal sealed class Suspicions(Body body, List<Site> selfCalls)
{
    private readonly string name = body.Method.ShortName;
    private readonly List<Term> tests = [.. body.Blocks.Select(block => block.Test).OfType<Term>()];

    private IEnumerable<Statement> Writes => body.Statements.Where(statement => statement.Kind == StatementKind.Write);

    public IEnumerable<Flaw> All() =>
        new[] { DroppedResult(), SharedField(), Accumulator(), NotUndone(), PartialKey(), Overflow() }.OfType<Flaw>();

    private static bool IsField(Term place) =>
        place is { Kind: TermKind.Member, Parts: [] or [{ Kind: TermKind.This }] } or { Kind: TermKind.Captured };

    private static bool IsCall(Statement statement, params string[] names) =>
        statement.Callee is { } callee && names.Contains(callee.Name) && callee.DeclaringType.IsFramework();

    private bool IsTested(Term place) => tests.Exists(test => test.Mentions(place));

    private Flaw? DroppedResult()
    {
        // A method that hands back what it was given, or reports by other means, has no need of the inner result.
        var site = selfCalls.Find(call => call.Facts.Has(CallTraits.ResultIgnored));
        var givesOwn = body.Results.All(result =>
            result.Kind is TermKind.This or TermKind.Captured or TermKind.Member
            || site?.Facts.Arguments.Any(result.IsSame) == true
        );

        // One that fills a collection or a field as it goes may return only what its outermost caller wants.
        var hasOtherOutput = body.Results.All(result =>
            result.Kind is TermKind.Length
            || (
                result.Kind == TermKind.Call
                && site?.Facts.Arguments.Any(result.Mentions) == true
                && result.Origin is Mono.Cecil.Cil.Instruction { Operand: MethodReference callee }
                && callee.DeclaringType.IsFramework()
            )
        );
        return site is null || givesOwn || hasOtherOutput || body.Method.Shape != MethodShape.Plain
            ? null
            : new(
                "dropped-result",
                site.Facts.Arguments is [{ Kind: TermKind.Member } part, ..]
                && body.Results.Any(part.Root.IsSame)
                && body.Results.Any(result => result.Kind == TermKind.New)
                    ? Slip.ResultNotStored
                    : Slip.ResultDropped,
                site.Facts.Line,
                name,
                $"{site.Facts.Arguments.FirstOrDefault()}"
            );
    }

    private Flaw? SharedField()
    {
        foreach (var approach in selfCalls.Select(site => site.Approach).OfType<Approach>())
        {
            var write = approach.Before.FirstOrDefault(statement =>
                statement is { Kind: StatementKind.Write, Subject: { } place, Values: [var value] }
                && IsField(place)
                && !value.Mentions(place)
                && value.Kind is not (TermKind.Number or TermKind.Literal)
                && !IsTested(place)
                && !approach.After.Any(later =>
                    later != statement && later.Kind == StatementKind.Write && later.Subject!.IsSame(place)
                )
                && IsReadAfter(approach, place)
            );
            if (write is not null)
            {
                return new(
                    "shared-field",
                    Slip.FieldAsLocal,
                    body.LineOf(write.At),
                    $"{write.Subject}",
                    $"{body.LineOf(approach.Call.At)}"
                );
            }
        }

        return null;
    }

    private bool IsReadAfter(Approach approach, Term field) =>
        body.Method.Logic.Body.Instructions.Any(read =>
            read.Offset > approach.Call.At.Offset
            && read.OpCode.Name is "ldfld" or "ldsfld"
            && SourceNames.OfField(((FieldReference)read.Operand).Name) == field.Text
        );

    private Flaw? Accumulator()
    {
        var write = body.Statements.Find(statement =>
            statement.Subject is { Kind: TermKind.Member, Parts: [] } field
            && body.Results.Any(field.IsSame)
            && !IsTested(field)
            && (statement.Kind == StatementKind.Write ? statement.Values[0].Mentions(field) : IsCall(statement, "Add"))
            && !IsResetElsewhere(field.Text)
        );
        return write is null
            ? null
            : new("stale-state", Slip.NeverReset, body.LineOf(write.At), $"{write.Subject}");
    }

    private bool IsResetElsewhere(string field) =>
        body
            .Method.WrittenIn.Methods.Where(other =>
                other != body.Method.Definition && other is { HasBody: true, IsConstructor: false }
            )
            .SelectMany(other => other.Body.Instructions)
            .Any(use =>
                use.Operand is FieldReference used
                && used.Name == field
                && (use.OpCode.Name == "stsfld" || (use.Next.Operand as MethodReference)?.Name == "Clear")
            );

    private Flaw? NotUndone()
    {
        bool IsUndone(Term items) =>
            body.Statements.Exists(statement =>
                IsCall(statement, "Remove", "RemoveAt", "RemoveLast", "RemoveRange", "Pop", "Clear", "set_Length")
                && statement.Subject?.IsSame(items) == true
            );

        // A list that is copied or printed whole is a path. One that is only added to is a result.
        bool IsCopied(Term items) =>
            body.Statements.Exists(statement =>
                statement.Kind == StatementKind.Call
                && !selfCalls.Exists(site => site.At == statement.At)
                && (
                    statement.Values.Any(items.IsSame)
                    || (IsCall(statement, "ToArray", "ToString") && statement.Subject?.IsSame(items) == true)
                )
            );

        var isBacktracking = body.Statements.Exists(statement => IsCall(statement, "RemoveAt", "Pop", "RemoveLast"));
        foreach (
            var site in selfCalls.Where(site =>
                site.Approach is not null && (site.Facts.Has(CallTraits.InLoop) || selfCalls.Count > 1)
            )
        )
        {
            var change = site.Approach!.Before.FirstOrDefault(statement =>
                statement.Subject is { } place
                && (
                    (
                        IsCall(statement, "Add", "Push", "Append", "AddLast")
                        && site.Facts.Arguments.Any(place.IsSame)
                        && !IsUndone(place)
                        && IsCopied(place)
                        && !tests.Exists(test =>
                            test.All().Any(part => part.Kind == TermKind.Call && part.Mentions(place))
                        )
                    )
                    || (
                        isBacktracking
                        && statement is { Kind: StatementKind.Write, Subject.Kind: TermKind.Element, Values: [{ Number: 1 }] }
                        && IsTested(place)
                        && Writes.Count(other => other.Subject!.Root.IsSame(place.Root)) == 1
                    )
                )
            );
            if (change is not null)
            {
                var text = change.Kind == StatementKind.Write ? $"{change.Subject} = true" : change.Result.ToString();
                return new("mutation-leak", Slip.NotUndone, site.Facts.Line, text, $"{body.LineOf(change.At)}");
            }
        }

        return null;
    }

    private Flaw? PartialKey()
    {
        var parameters = body.Method.Definition.Parameters;
        var store = Writes.FirstOrDefault(statement =>
            statement.Subject is { Kind: TermKind.Element } place
            && statement.Values[0].Kind is not (TermKind.Number or TermKind.Parameter)
            && body.Results.Any(place.IsSame)
        );
        if (
            store?.Subject?.Parts.Skip(1).SelectMany(part => part.All()).ToList() is not { } key
            || key.Exists(part => part.Kind == TermKind.Unknown)
        )
        {
            return null;
        }

        bool IsInKey(ParameterDefinition parameter) =>
            key.Exists(part => part.Kind == TermKind.Parameter && part.Text == parameter.Name);
        bool Changes(ParameterDefinition parameter) =>
            selfCalls.Exists(site =>
                site.Facts.Arguments.ElementAtOrDefault(parameter.Index) is { } value
                && (value.Kind != TermKind.Parameter || value.Text != parameter.Name)
            );

        var missing = parameters.FirstOrDefault(p =>
            p.ParameterType.IsPlain() && Changes(p) && !IsInKey(p) && IsTested(new(TermKind.Parameter, p.Name))
        );
        var lookup = body.Statements.Find(statement => IsCall(statement, "TryGetValue", "ContainsKey")) ?? store;
        return missing is null
            ? null
            : new("cache-key", Slip.PartialKey, body.LineOf(lookup.At), $"{store.Subject}", missing.Name)
            {
                Subjects = [missing.Name, .. parameters.Where(IsInKey).Select(parameter => parameter.Name)],
            };
    }

    /// <summary>A product with a constant is left out, since a hash does that, and means to wrap around.</summary>
    private Flaw? Overflow()
    {
        var type = body.Method.ResultType;
        var site = selfCalls.Find(call =>
            call.Approach is { } approach
            && body.Results.Any(result =>
                result is { Op: Op.Multiply or Op.Add }
                && result.Parts.Any(approach.Call.Result.IsSame)
                && result.Parts.All(part => (part.Op == Op.Convert ? part.Parts[0] : part).Kind is TermKind.Call or TermKind.Parameter)
            )
        );
        return
            site is null
            || type?.MetadataType is not (MetadataType.Int32 or MetadataType.Int64)
            ? null
            : new(
                "integer-overflow",
                Slip.WrapsAround,
                site.Facts.Line,
                name,
                type.MetadataType == MetadataType.Int32 ? "an int" : "a long"
            );
    }
}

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

    private IEnumerable<Step> Writes => body.Steps.Where(step => step.Kind == StepKind.Write);

    public IEnumerable<Flaw> All() =>
        new[] { DroppedResult(), SharedField(), Accumulator(), NotUndone(), PartialKey(), Overflow() }.OfType<Flaw>();

    private static bool IsField(Term place) =>
        place is { Kind: TermKind.Member, Parts: [] or [{ Kind: TermKind.This }] } or { Kind: TermKind.Captured };

    private static bool IsCall(Step step, params string[] names) =>
        step.Callee is { } callee && names.Contains(callee.Name) && callee.DeclaringType.IsFramework();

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
                && result.Text.StartsWith(".To", StringComparison.Ordinal)
            )
        );
        return site is null || givesOwn || hasOtherOutput || body.Method.Shape != MethodShape.Plain
            ? null
            : new(
                "dropped-result",
                site.Facts.Line,
                $"The result of the recursive call to {name} is thrown away.",
                site.Facts.Arguments is [{ Kind: TermKind.Member } part, ..]
                && body.Results.Any(part.Root.IsSame)
                && body.Results.Any(result => result.Kind == TermKind.New)
                    ? $"Store it: `{part} = {name}(…)`."
                    : "Return it, or test it and return it when it has found something."
            );
    }

    private Flaw? SharedField()
    {
        foreach (var approach in selfCalls.Select(site => site.Approach).OfType<Approach>())
        {
            var write = approach.Before.FirstOrDefault(step =>
                step is { Kind: StepKind.Write, Subject: { } place, Values: [var value] }
                && IsField(place)
                && !value.Mentions(place)
                && value.Kind is not (TermKind.Number or TermKind.Literal)
                && !IsTested(place)
                && !approach.After.Any(later =>
                    later != step && later.Kind == StepKind.Write && later.Subject!.IsSame(place)
                )
                && IsReadAfter(approach, place)
            );
            if (write is not null)
            {
                return new(
                    "shared-field",
                    body.LineOf(write.At),
                    $"The field `{write.Subject}` is used as a local: it is set here and read after the call on line {body.LineOf(approach.Call.At)}, and that inner call overwrites it.",
                    $"Make `{write.Subject}` a local variable."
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
        var write = body.Steps.Find(step =>
            step.Subject is { Kind: TermKind.Member, Parts: [] } field
            && body.Results.Any(field.IsSame)
            && !IsTested(field)
            && (step.Kind == StepKind.Write ? step.Values[0].Mentions(field) : IsCall(step, "Add"))
            && !IsResetElsewhere(field.Text)
        );
        return write is null
            ? null
            : new(
                "stale-state",
                body.LineOf(write.At),
                $"The static field `{write.Subject}` is added to and returned, and is never reset, so it keeps its value from one outermost call to the next.",
                "Pass the running value as an argument, or build it from the results."
            );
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
            body.Steps.Exists(step =>
                IsCall(step, "Remove", "RemoveAt", "RemoveLast", "RemoveRange", "Pop", "Clear", "set_Length")
                && step.Subject?.IsSame(items) == true
            );

        // A list that is copied or printed whole is a path. One that is only added to is a result.
        bool IsCopied(Term items) =>
            body.Steps.Exists(step =>
                step.Kind == StepKind.Call
                && !selfCalls.Exists(site => site.At == step.At)
                && (
                    step.Values.Any(items.IsSame)
                    || (IsCall(step, "ToArray", "ToString") && step.Subject?.IsSame(items) == true)
                )
            );

        var isBacktracking = body.Steps.Exists(step => IsCall(step, "RemoveAt", "Pop", "RemoveLast"));
        foreach (
            var site in selfCalls.Where(site =>
                site.Approach is not null && (site.Facts.Has(CallTraits.InLoop) || selfCalls.Count > 1)
            )
        )
        {
            var change = site.Approach!.Before.FirstOrDefault(step =>
                step.Subject is { } place
                && (
                    (
                        IsCall(step, "Add", "Push", "Append", "AddLast")
                        && site.Facts.Arguments.Any(place.IsSame)
                        && !IsUndone(place)
                        && IsCopied(place)
                        && !tests.Exists(test =>
                            test.All().Any(part => part.Kind == TermKind.Call && part.Mentions(place))
                        )
                    )
                    || (
                        isBacktracking
                        && step is { Kind: StepKind.Write, Subject.Kind: TermKind.Element, Values: [{ Number: 1 }] }
                        && IsTested(place)
                        && Writes.Count(other => other.Subject!.Root.IsSame(place.Root)) == 1
                    )
                )
            );
            if (change is not null)
            {
                var text = change.Kind == StepKind.Write ? $"{change.Subject} = true" : change.Result.ToString();
                return new(
                    "mutation-leak",
                    site.Facts.Line,
                    $"`{text}` on line {body.LineOf(change.At)} is never undone, so the change is left behind for the next recursive call.",
                    "If this is backtracking, undo the change after the call."
                );
            }
        }

        return null;
    }

    private Flaw? PartialKey()
    {
        var parameters = body.Method.Definition.Parameters;
        var store = Writes.FirstOrDefault(step =>
            step.Subject is { Kind: TermKind.Element } place
            && step.Values[0].Kind is not (TermKind.Number or TermKind.Parameter)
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
        var lookup = body.Steps.Find(step => IsCall(step, "TryGetValue", "ContainsKey")) ?? store;
        return missing is null
            ? null
            : new(
                "cache-key",
                body.LineOf(lookup.At),
                $"The cache `{store.Subject}` leaves `{missing.Name}` out of its key, though `{missing.Name}` changes from call to call.",
                $"Make `{missing.Name}` a part of the key.",
                [missing.Name, .. parameters.Where(IsInKey).Select(parameter => parameter.Name)]
            );
    }

    /// <summary>A hash multiplies by a constant, and means to wrap around.</summary>
    private Flaw? Overflow()
    {
        var type = body.Method.ResultType;
        var site = selfCalls.Find(call =>
            call.Approach is { } approach
            && body.Results.Any(result =>
                result is { Kind: TermKind.Operator, Text: "*" or "+" }
                && result.Parts.Any(approach.Call.Result.IsSame)
                && result.Parts.All(part => part.Kind is TermKind.Call or TermKind.Parameter)
            )
        );
        return
            site is null
            || type?.MetadataType is not (MetadataType.Int32 or MetadataType.Int64)
            || name.Contains("Hash")
            ? null
            : new(
                "integer-overflow",
                site.Facts.Line,
                $"The result of {name} no longer fits in {(type.MetadataType == MetadataType.Int32 ? "an int" : "a long")}, and wraps around.",
                "Use a wider type, such as long or BigInteger, or put the arithmetic in a `checked` block."
            );
    }
}

using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>What a small helper tests, gives and writes, in the terms of its own parameters.</summary>
/// <param name="Roots">The names of its receiver, if any, and of its parameters.</param>
/// <param name="Results">What it may return, and the tests that choose between those.</param>
/// <param name="Limits">The tests by which it may throw.</param>
/// <param name="Effects">What it may change.</param>
internal sealed record Outline(string[] Roots, Term[] Results, Term[] Limits, Effect[] Effects)
{
    /// <summary>Its terms as those of a caller that passes these operands. What holds no parameter is shared, not copied.</summary>
    public Term[] Given(Term[] operands, Term[] terms)
    {
        var given = terms;
        for (var index = 0; index < terms.Length; index++)
        {
            if (Given(operands, terms[index]) is var term && term != terms[index])
            {
                given = given == terms ? [.. terms] : given;
                given[index] = term;
            }
        }

        return given;
    }

    public Term Given(Term[] operands, Term term)
    {
        if (term.Kind is TermKind.Parameter or TermKind.This)
        {
            return Array.IndexOf(Roots, term.Text) is >= 0 and var at && at < operands.Length
                ? operands[at]
                : Term.Everything;
        }

        var (parts, sources) = (Given(operands, term.Parts), Given(operands, term.Sources));
        return parts == term.Parts && sources == term.Sources ? term : term with { Parts = parts, Sources = sources };
    }
}

/// <summary>Outlines the helpers that are small and not recursive.</summary>
internal sealed class Outlines(AnalysedProgram program, RecursiveGroups groups, Summaries summaries)
{
    private const int MostInstructions = 150;
    private const int DeepestFollowed = 4;

    private readonly Dictionary<SourceMethod, Outline?> known = [];
    private int depth;

    public Outline? Of(Instruction call)
    {
        if (call.OpCode.Code is not (Code.Call or Code.Callvirt) || Summaries.TargetOf(call, program) is not { } helper)
        {
            return null;
        }

        if (known.TryGetValue(helper, out var outline) || depth == DeepestFollowed)
        {
            return outline;
        }

        (known[helper], depth) = (null, depth + 1);
        try
        {
            return known[helper] = Read(helper);
        }
        finally
        {
            depth--;
        }
    }

    private Outline? Read(SourceMethod helper)
    {
        if (helper.Shape != MethodShape.Plain || groups.Through(helper.Index) == Certainty.Certain)
        {
            return null;
        }

        using var code = helper.BorrowCode();
        if (
            helper.Logic.Body.Instructions.Count > MostInstructions
            || Body.Of(helper, program, groups, summaries) is not { } body
        )
        {
            return null;
        }

        var grounds = new Grounds(body, this);
        var tests = body
            .Blocks.Where(block => block is { Test: not null, Taken.Count: > 1 })
            .ToLookup(block => block.Taken.Exists(next => next.Throws), block => grounds.Of(block.Throwless()));
        var limits = body.Statements.Select(grounds.LimitOf).OfType<Term>().ToList();

        // What it catches decides its result as a test does.
        var choices = helper.Logic.Body.HasExceptionHandlers ? tests[false].Concat(limits) : tests[false];
        var results = YesOrNo.Of(body) is { } answer
            ? [grounds.Of(answer)]
            : body.Results.Select(grounds.Of).Concat(body.Results.Count > 1 ? choices : []);
        var effects =
            from statement in body.Statements
            from effect in grounds.EffectsOf(statement)
            select tests[false].Any()
                ? effect with
                {
                    Value = Grounds.Joined([effect.Value, .. tests[false]]),
                }
                : effect;
        return new(
            [
                .. helper.Definition.HasThis ? ["this"] : Array.Empty<string>(),
                .. helper.Definition.Parameters.Select(one => one.Name),
            ],
            [.. results],
            [.. tests[true], .. limits],
            [.. effects.Take(SiteReader.MostEffects)]
        );
    }
}

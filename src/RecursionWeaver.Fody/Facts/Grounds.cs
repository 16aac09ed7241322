using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>
/// Adds to the terms of one body what their values depend on. A small helper is spelled out in its caller's terms, and
/// any other call gets what its summary reads.
/// </summary>
/// <param name="body">The body.</param>
/// <param name="outlines">Those of small helpers.</param>
internal sealed class Grounds(Body body, Outlines outlines)
{
    /// <summary>A term with more parts than this is stored as a list of what it reads.</summary>
    private const int Largest = 60;

    /// <summary>What <see cref="Fitted"/> works with, and leaves empty. To make these anew took a tenth of a study's memory.</summary>
    [ThreadStatic]
    private static (List<Term> Leaves, HashSet<Term> Seen, HashSet<Term> Named, Stack<Term> Pending)? scratch;

    private readonly Dictionary<Term, Term> known = [];
    private readonly Dictionary<Statement, List<Effect>> effects = [];
    private readonly Dictionary<Statement, List<Effect>> possibleEffects = [];
    private readonly Dictionary<Statement, Term?> limits = [];

    /// <summary>While a variable is worked out: all that has been met, each of which is spelled out only once.</summary>
    private readonly HashSet<object> open = [];
    private readonly Dictionary<Term, Term> drafts = [];

    /// <summary>The same term, ready to be stored.</summary>
    public Term Of(Term term)
    {
        if (term.Parts.Length == 0 && term.Origin is null)
        {
            return term == Term.Unknown ? term with { Sources = [Term.Everything] } : term;
        }

        if (known.TryGetValue(term, out var done) || drafts.TryGetValue(term, out done))
        {
            return done;
        }

        var grounded = Fitted(
            term.Origin switch
            {
                null => term with { Parts = Array.ConvertAll(term.Parts, Of) },
                Instruction call => OfCall(term, call, Array.ConvertAll(term.Parts, Of)),
                Allocation made => term with
                {
                    Origin = null,
                    Parts = Array.ConvertAll(term.Parts, Of),
                    Sources = body.Variables.ValuesOf(made).Any() ? OfVariable(term, made).Sources : [],
                },
                var variable => OfVariable(term, variable),
            }
        );

        // Within a loop's variable, a term lacks what that variable depends on.
        return (open.Count > 0 ? drafts : known)[term] = grounded;
    }

    /// <summary>The tests by which a call may end its caller with an exception, or null if it has none.</summary>
    public Term? LimitOf(Statement call) =>
        limits.TryGetValue(call, out var found) ? found : limits[call] = ReadLimit(call);

    /// <summary>A library's collection throws where it has nothing left to give.</summary>
    public Term? CollectionChangedBy(Statement call) =>
        call is { Kind: StatementKind.Call, Result.Op: Op.Remove, Subject: { } items } ? Joined([Of(items)]) : null;

    private Term? ReadLimit(Statement call)
    {
        if (call.Kind != StatementKind.Call || !body.SummaryOf(call.At).Has(Behaviour.HasThrow) || call.IsPointer)
        {
            return null;
        }

        var operands = Array.ConvertAll(call.Operands, Of);
        var shown = new Term(TermKind.Call, Terms.NameOf(call.Callee ?? body.Method.Definition))
        {
            IsSpelledOut = true,
        };
        return Fitted(
            outlines.Of(call.At) is { } outline
                ? shown with
                {
                    Sources = outline.Given(operands, outline.Limits),
                }
                : shown with
                {
                    Sources = [.. operands.Select(Reading), .. ReadBy(call.At, operands, call.Subject)],
                }
        );
    }

    /// <summary>Remembered, since one statement stands before or after many calls.</summary>
    public List<Effect> EffectsOf(Statement statement) =>
        effects.TryGetValue(statement, out var found) ? found : effects[statement] = [.. ReadEffects(statement)];

    private IEnumerable<Effect> ReadEffects(Statement statement)
    {
        var line = body.LineOf(statement.At);
        if (statement.Kind == StatementKind.Write)
        {
            // The call of a setter that is spelled out has the write among its own effects.
            return statement.Subject!.Kind == TermKind.Member && outlines.Of(statement.At) is not null
                ? []
                : [new(Of(statement.Subject), Of(statement.Values[0]), line)];
        }

        if (statement.Kind != StatementKind.Call || (body.BehaviourOf(statement) & Behaviour.Changes) == 0)
        {
            return [];
        }

        var operands = Array.ConvertAll(statement.Operands, Of);
        if (statement.Callee is { } library && Library.ReplacesArgument(library))
        {
            return [new(operands[0], Fitted(Joined(operands)), line)];
        }

        if (outlines.Of(statement.At) is { } outline)
        {
            // An operand that lends a local stands for the value that it held, which is not what gets written.
            return from effect in outline.Effects
                   where
                       !effect.Target.IsRoot
                       || (statement.Lent & (1 << Array.IndexOf(outline.Roots, effect.Target.Text))) == 0
                   select new Effect(
                       Fitted(outline.Given(operands, effect.Target)),
                       Fitted(outline.Given(operands, effect.Value)),
                       line
                   );
        }

        var writes = body.SummaryOf(statement.At).Writes;
        return statement is { Callee: { } callee, Subject: not null }
            && Library.Of(callee) is var member
            && member.Has(Behaviour.ChangesReceiver)
                ? (callee.Name is "set_Item" or "Set" ? [] : [new(operands[0], Of(statement.Result), line)])
            : writes.Length > 0
                ?
                [
                    new(
                        Joined(writes),
                        Fitted(Joined([.. operands, .. ReadBy(statement.At, operands, statement.Subject)])),
                        line
                    ),
                ]
            : [];
    }

    /// <summary>The effects of a statement that may be skipped, which depend on the tests before it too.</summary>
    public List<Effect> PossibleEffectsOf(Statement statement) =>
        possibleEffects.TryGetValue(statement, out var found)
            ? found
            : possibleEffects[statement] = EffectsOf(statement)
                .ConvertAll(one => one with { Value = Fitted(Joined([one.Value, .. ControlsOf(statement.Block)])) });

    /// <summary>The tests that decide at once whether a block runs.</summary>
    private List<Term> ControlsOf(Block block) => (block.Controls ??= FindControls(block)).ConvertAll(Of);

    private static List<Term> FindControls(Block block)
    {
        var (found, seen) = (new List<Term>(), new HashSet<Block>());
        for (var pending = new Stack<Block>([block]); pending.Count > 0;)
        {
            var next = pending.Pop();
            if (next.Taken.Count > 1 && next.Test is { } test)
            {
                found.Add(test);
            }

            // The tests of `a && b` share the block that they skip to.
            next.Previous.FindAll(before =>
                    (
                        next.Taken.Count < 2
                            ? next.Previous.Count == 1 || next == block
                            : before.Taken.Exists(next.Taken.Contains)
                    ) && seen.Add(before)
                )
                .ForEach(pending.Push);
        }

        return found;
    }

    public static Term Joined(IEnumerable<Term> sources) =>
        Term.Unknown with
        {
            Sources = [.. sources],
            IsSpelledOut = true,
        };

    public static Term Fitted(Term term)
    {
        var left = Largest;
        if (Fits(term, 0, ref left))
        {
            return term;
        }

        var (leaves, seen, named, pending) = scratch ??= ([], [], new(SameTerms.Instance), new());
        for (pending.Push(term); pending.Count > 0;)
        {
            var next = pending.Pop();
            if (next.Parts.Length + next.Sources.Length > 0 && !seen.Add(next))
            {
                continue;
            }

            var leaf = next is { Field: { } field, Kind: TermKind.Member, Parts.Length: 1 } ? Term.Of(field) : next;
            if (leaf.Kind is TermKind.Contents or TermKind.Length && !IsLeaf(leaf))
            {
                leaf = new(TermKind.Contents, "", leaf.Parts[0].Root is { IsRoot: true } root ? [root] : []);
            }
            else if (
                leaf is { IsIndexing: true, Parts: [{ Meaning.Field: { } items }, { Meaning.Field: { } index }, ..] }
                && !IsLeaf(leaf)
            )
            {
                leaf = new(TermKind.Element, "", Term.Of(items), Term.Of(index));
            }

            if (IsLeaf(leaf) && named.Add(leaf))
            {
                leaves.Add(leaf);
            }

            next.PushInputs(pending);
        }

        var joined = Joined(leaves);
        leaves.Clear();
        seen.Clear();
        named.Clear();
        return joined;
    }

    private static bool Fits(Term term, int depth, ref int left)
    {
        var fits = left-- > 0 && depth < FactBytes.DeepestTerm - 2;
        for (var index = 0; fits && index < term.Parts.Length; index++)
        {
            fits = Fits(term.Parts[index], depth + 1, ref left);
        }

        for (var index = 0; fits && index < term.Sources.Length; index++)
        {
            fits = IsLeaf(term.Sources[index]) || Fits(term.Sources[index], depth + 1, ref left);
        }

        return fits;
    }

    /// <summary>Whether it names something that is read, and is small.</summary>
    private static bool IsLeaf(Term term) =>
        term.IsRoot
        || term is { Kind: TermKind.Field or TermKind.Outside } or { Kind: TermKind.Member, Parts: [], Field: not null }
        || (
            term is { Kind: TermKind.Contents or TermKind.Length or TermKind.Element, Sources: [] }
            && Array.TrueForAll(term.Parts, part => part.Parts.Length + part.Sources.Length == 0 || IsOwnField(part))
        );

    private static bool IsOwnField(Term term) => term is { Field: not null, Sources: [], Parts: [{ IsRoot: true }] };

    /// <summary>A helper that is too large to spell out is not taken to throw over a counter that it is given.</summary>
    private static Term Reading(Term operand) => operand.Kind == TermKind.Operator ? Term.Null : operand;

    private Term OfVariable(Term term, object variable)
    {
        if (!open.Add(variable))
        {
            return term with { Origin = null, IsSpelledOut = true };
        }

        var isOutermost = open.Count == 1;
        var sources = body
            .Variables.ValuesOf(variable)
            .SelectMany(one => (one.From is null ? [] : ControlsOf(one.From)).Prepend(Of(one.Value)))
            .Where(source => source is not { Kind: TermKind.Number or TermKind.Literal, Sources: [] })
            .Distinct()
            .ToArray();
        if (isOutermost)
        {
            open.Clear();
            drafts.Clear();
        }

        return term with
        {
            Origin = null,
            Sources = sources,
            IsSpelledOut = true,
        };
    }

    private Term OfCall(Term term, Instruction call, Term[] operands)
    {
        if (term.Kind != TermKind.Literal && outlines.Of(call) is { Results.Length: > 0 } outline)
        {
            return term with
            {
                Origin = null,
                Parts = operands,
                Sources = outline.Given(operands, outline.Results),
                IsSpelledOut = true,
            };
        }

        return term with
        {
            Origin = null,
            Parts = operands,
            Sources = [.. ReadBy(call, operands, term.Parts.FirstOrDefault())],
        };
    }

    /// <param name="call">The instruction.</param>
    /// <param name="operands">As they are stored, where a large one is only a list of what it reads.</param>
    /// <param name="receiver">As it was written.</param>
    private Term[] ReadBy(Instruction call, Term[] operands, Term? receiver)
    {
        var (summary, callee) = (body.SummaryOf(call), call.Operand as MethodReference);
        if (callee is not null && receiver?.Op == Op.Enumerate && Library.Of(callee).Op == Op.MoveNext)
        {
            return summary.Reads;
        }

        // The receiver of a search is only gone through, and not looked into.
        var inspected = operands.Skip(
            callee is { HasThis: true } && Library.Of(callee).Op is Op.Find or Op.Put ? 1 : 0
        );
        return
        [
            .. summary.Reads,
            .. summary.Has(Behaviour.ReadsContents)
                ? inspected
                    .Where(operand =>
                        operand.Kind is not (TermKind.Number or TermKind.Literal or TermKind.Operator)
                        || operand.Op == Op.As
                    )
                    .Select(operand => new Term(TermKind.Contents, "", operand))
                : [],
            .. summary.Has(Behaviour.ReadsOutside) && callee is not null && receiver?.Op != Op.Enumerate
                ? [Terms.Outside(callee, Library.Of(callee))]
                : Array.Empty<Term>(),
        ];
    }

    private sealed class SameTerms : IEqualityComparer<Term>
    {
        public static readonly SameTerms Instance = new();

        public bool Equals(Term x, Term y) => x.IsSame(y);

        public int GetHashCode(Term term) =>
            term.Text is [var first, .., var last] ? (term.Text.Length * 961) + (first * 31) + last : (int)term.Kind;
    }
}

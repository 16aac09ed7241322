using System.Globalization;

namespace RecursionWeaver.Metadata;

/// <summary>The layout of <see cref="MethodFacts"/>, which docs/trace-format.md describes.</summary>
internal static class FactBytes
{
    public const int DeepestTerm = 12;

    /// <summary>Terms share their parts, so a few damaged bytes could stand for a tree that takes years to walk.</summary>
    private const int MostTerms = 1_000_000;

    /// <summary>Read as the older layout, this would be three empty lists and a flag that is neither 0 nor 1.</summary>
    private static readonly byte[] Mark = [0, 0, 0, 3];

    [Flags]
    private enum TermFlags : byte
    {
        None = 0,
        Op = 1,
        Field = 2,
        Sources = 4,
        SpelledOut = 8,
    }

    /// <summary>Facts that are missing or damaged are none.</summary>
    public static MethodFacts Read(ArraySegment<byte> bytes) =>
        (bytes.Count == 0 ? null : Unpacker.TryRead(bytes, Read)) ?? MethodFacts.None;

    public static byte[] Of(MethodFacts facts)
    {
        using var writer = new Packer();
        writer.Write(Mark);
        writer.List(facts.Sites, writer.Site);
        writer.List(facts.Flaws, writer.Flaw);
        writer.List(facts.Throws, writer.Name);
        writer.Write(facts.IsPure);
        writer.List(facts.Initialized, writer.Name);
        writer.List(
            facts.SideCalls,
            call =>
            {
                writer.Name(call.Target);
                writer.Number(call.Line);
            }
        );
        writer.List(facts.Tallies, writer.Field);
        return writer.ToArray();
    }

    private static MethodFacts Read(Unpacker reader)
    {
        bool HasMore() => reader.BaseStream.Position < reader.BaseStream.Length;

        reader.IsPlain = !reader.ReadBytes(Mark.Length).SequenceEqual(Mark);
        reader.BaseStream.Position = reader.IsPlain ? 0 : Mark.Length;
        return new(reader.List(reader.Site), reader.List(reader.Flaw), reader.List(reader.Name), reader.ReadBoolean())
        {
            Initialized = reader.IsPlain ? [] : reader.List(reader.Name),
            SideCalls = HasMore() ? reader.List(() => (reader.Name(), reader.Number())) : [],
            Tallies = HasMore() ? reader.List(reader.Field) : [],
        };
    }

    private static void Site(this Packer writer, CallSite site)
    {
        writer.Number(site.Line);
        writer.Name(site.Target);
        writer.Name(site.Name);
        writer.Write((ushort)site.Traits);
        writer.Name(site.Caught);
        writer.Optional(site.Receiver, writer.Term);
        writer.List(site.Arguments, writer.Term);
        writer.List(
            site.Conditions,
            condition =>
            {
                writer.Term(condition.Test);
                writer.Number(condition.Line);
                writer.Write((byte)condition.Otherwise);
            }
        );
        writer.List(site.Effects, writer.Effect);
        writer.Optional(site.Proof, writer.Flaw);
        writer.List(site.LaterEffects, writer.Effect);
    }

    private static CallSite Site(this Unpacker reader) =>
        new()
        {
            Line = reader.Number(),
            Target = reader.Name(),
            Name = reader.Name(),
            Traits = (CallTraits)reader.ReadUInt16(),
            Caught = reader.Name(),
            Receiver = reader.Optional(reader.Term),
            Arguments = reader.List(reader.Term),
            Conditions = reader.List(() => new Condition(reader.Term(), reader.Number(), (Otherwise)reader.ReadByte())),
            Effects = reader.List(reader.Effect),
            Proof = reader.Optional(reader.Flaw),
            LaterEffects = reader.IsPlain ? [] : reader.List(reader.Effect),
        };

    private static void Effect(this Packer writer, Effect effect)
    {
        writer.Term(effect.Target);
        writer.Optional(effect.Value, writer.Term);
        writer.Number(effect.Line);
    }

    private static Effect Effect(this Unpacker reader)
    {
        var target = reader.Term();
        return new(target, reader.Optional(reader.Term) ?? target, reader.Number());
    }

    private static void Flaw(this Packer writer, Flaw flaw)
    {
        writer.Name(flaw.Kind);
        writer.Number(flaw.Line);
        writer.Number((int)flaw.Slip);
        writer.List(flaw.Names, writer.Name);
        writer.List(flaw.Subjects, writer.Name);
    }

    private static Flaw Flaw(this Unpacker reader)
    {
        var (kind, line) = (reader.Name(), reader.Number());
        var slip = reader.IsPlain ? Slip.Worded : (Slip)reader.Number();
        return new(kind, slip, line, reader.IsPlain ? [reader.Name(), reader.Name()] : reader.List(reader.Name))
        {
            Subjects = reader.List(reader.Name),
        };
    }

    private static void Term(this Packer writer, Term term)
    {
        writer.Number(writer.Terms.TryGetValue(term, out var known) ? known : 0);
        if (known > 0)
        {
            return;
        }

        var flags =
            (term.Op == Op.None ? 0 : TermFlags.Op)
            | (term.Field is null ? 0 : TermFlags.Field)
            | (term.Sources.Length == 0 ? 0 : TermFlags.Sources)
            | (term.IsSpelledOut ? TermFlags.SpelledOut : 0);
        writer.Write((byte)((int)term.Kind | ((int)flags << 4)));
        writer.Name(term.Text);
        writer.TermList(term.Parts);
        if (term.Op != Op.None)
        {
            writer.Write((byte)term.Op);
        }

        if (term.Field is { } field)
        {
            writer.Field(field);
        }

        if (term.Sources.Length > 0)
        {
            writer.TermList(term.Sources);
        }

        writer.Terms[term] = writer.Terms.Count + 1;
    }

    private static void TermList(this Packer writer, Term[] terms)
    {
        writer.Number(terms.Length);
        foreach (var term in terms)
        {
            writer.Term(term);
        }
    }

    private static Term Term(this Unpacker reader) => reader.Term(depth: 0).Term;

    private static (Term Term, int Height, int Size) Term(this Unpacker reader, int depth)
    {
        var known = reader.IsPlain ? 0 : reader.Below(reader.Terms.Count + 1);
        var (height, before) = (0, reader.TermsRead);
        Term Inner()
        {
            var inner = reader.Term(depth + 1);
            height = Math.Max(height, inner.Height + 1);
            return inner.Term;
        }

        reader.TermsRead += known == 0 ? 1 : reader.Terms[known - 1].Size;
        if (reader.TermsRead > MostTerms || depth + (known == 0 ? 0 : reader.Terms[known - 1].Height) > DeepestTerm)
        {
            throw new InvalidDataException("a term is too large");
        }

        if (known == 0)
        {
            reader.Terms.Add((reader.Spelled(Inner), height, reader.TermsRead - before));
        }

        return reader.Terms[(known == 0 ? reader.Terms.Count : known) - 1];
    }

    private static Term Spelled(this Unpacker reader, Func<Term> inner)
    {
        var first = reader.ReadByte();
        var (kind, flags, text) = ((TermKind)(first & 15), (TermFlags)(first >> 4), reader.Name());
        var term = new Term(kind, text, reader.List(inner))
        {
            Number =
                kind == TermKind.Number
                && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    ? number
                    : null,
            Op = (flags & TermFlags.Op) == 0 ? Op.None : (Op)reader.ReadByte(),
            Field = (flags & TermFlags.Field) == 0 ? null : reader.Field(),
            Sources = (flags & TermFlags.Sources) == 0 ? [] : reader.List(inner),
            IsSpelledOut = (flags & TermFlags.SpelledOut) != 0,
        };
        return term is { Op: not Op.None, Parts: [], Kind: not TermKind.Outside } ? Metadata.Term.Everything
            : reader.IsPlain ? Upgraded(term)
            : term;
    }

    /// <summary>The older layout does not say what a call, a property or a variable depends on, so it may be anything.</summary>
    private static Term Upgraded(Term term) =>
        term switch
        {
            { Kind: TermKind.Operator, Parts.Length: > 0 } => term with
            {
                Op = Ops.OfSymbol(term.Text, term.Parts.Length),
            },
            { Kind: TermKind.Member or TermKind.Call, Parts: [] } => term with
            {
                Sources = [new(TermKind.Outside, term.Text)],
            },
            { Kind: TermKind.Member or TermKind.Call or TermKind.Unknown } => term with
            {
                Sources = [Metadata.Term.Everything],
            },
            _ => term,
        };
}

using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Facts;

internal enum StatementKind
{
    Call,
    Write,
    Return,
    Throw,
}

/// <summary>Something that a body does, with its operands as terms.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="At">The instruction.</param>
/// <param name="Block">The block that holds it.</param>
/// <param name="Subject">A call's receiver, or the place that is written.</param>
/// <param name="Values">A call's arguments, or the one value that is written, returned or thrown.</param>
internal sealed record Statement(StatementKind Kind, Instruction At, Block Block, Term? Subject, Term[] Values)
{
    public static readonly Dictionary<string, Term> NoneReassigned = [];

    public MethodReference? Callee => Kind == StatementKind.Call ? At.Operand as MethodReference : null;

    /// <summary>Whether it only takes a method's address, for a delegate.</summary>
    public bool IsPointer => At.OpCode.Code is Code.Ldftn or Code.Ldvirtftn;

    /// <summary>A call's receiver, if any, and its arguments.</summary>
    public Term[] Operands => Subject is null ? Values : [Subject, .. Values];

    /// <summary>What a call gives.</summary>
    public Term Result { get; init; } = Term.Unknown;

    /// <summary>The values that the method's parameters hold by now, where those are not the ones they came with.</summary>
    public IReadOnlyDictionary<string, Term> Reassigned { get; init; } = NoneReassigned;

    /// <summary>A bit for each operand that is the address of one of the method's own variables.</summary>
    public int Lent { get; init; }

    public bool Equals(Statement? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => At.Offset;
}

/// <summary>Instructions that run one after the other.</summary>
internal sealed class Block(int index)
{
    /// <summary>Its place in the body.</summary>
    public int Index => index;

    public List<Instruction> Code { get; } = [];

    /// <summary>For a conditional branch: its target, then the block that follows.</summary>
    public List<Block> Next { get; set; } = [];

    /// <summary>The handlers that an exception here may reach.</summary>
    public List<(Block Start, ExceptionHandler Handler)> Handlers { get; } = [];

    /// <summary>Whether it ends with a constant that decides a later branch, and goes straight to that one's target.</summary>
    public bool DropsConstant { get; set; }

    /// <summary>Those of <see cref="Next"/> that it can really go to.</summary>
    public List<Block> Taken { get; } = [];

    public List<Block> Previous { get; } = [];

    /// <summary>What is true where it goes to the first of two successors.</summary>
    public Term? Test { get; set; }

    /// <summary>The last search that has been here, which spares each search a set.</summary>
    public object? VisitedBy { get; set; }

    public List<Statement> Statements { get; } = [];

    /// <summary>That of all its statements, once it has been asked for.</summary>
    public Behaviour? Behaviour { get; set; }

    /// <summary>The tests that decide at once whether it runs, once they have been asked for.</summary>
    public List<Term>? Controls { get; set; }

    public Instruction Last => Code[Code.Count - 1];

    /// <summary>Whether it ends in a <c>throw</c>, with no test on the way.</summary>
    public bool Throws => Last.OpCode.Code == Mono.Cecil.Cil.Code.Throw;

    /// <summary>The values at its end, once it has been interpreted.</summary>
    public Interpreter? Exit { get; set; }

    /// <summary>Whether what leads to it has changed since it was last interpreted.</summary>
    public bool IsStale { get; set; }

    /// <summary>Where control can go from here, once the body is interpreted. A finally block only interrupts the way.</summary>
    public List<Block> Successors =>
        field ??=
            Handlers.Count == 0
                ? Taken
                :
                [
                    .. Taken,
                    .. Handlers
                        .Where(one =>
                            one.Handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter
                        )
                        .Select(one => one.Start),
                ];

    /// <summary>Its test, as it comes out where nothing is thrown.</summary>
    public Term Throwless() => Next is [{ Throws: true }, _] ? Test!.Negated() : Test!;

    /// <returns>Whether that way is new.</returns>
    public bool Take(Block next)
    {
        var isNew = !Taken.Contains(next);
        if (isNew)
        {
            Taken.Add(next);
        }

        return isNew;
    }

    /// <summary>Notes that a block leads here with new values.</summary>
    public void Follow(Block previous)
    {
        IsStale = true;
        if (!Previous.Contains(previous))
        {
            Previous.Add(previous);
        }
    }
}

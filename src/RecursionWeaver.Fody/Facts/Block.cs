using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Facts;

internal enum StepKind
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
internal sealed record Step(StepKind Kind, Instruction At, Block Block, Term? Subject, Term[] Values)
{
    public MethodReference? Callee => Kind == StepKind.Call ? At.Operand as MethodReference : null;

    /// <summary>What a call gives.</summary>
    public Term Result { get; init; } = Term.Unknown;

    /// <summary>The values that the method's parameters hold by now, where those are not the ones they came with.</summary>
    public Dictionary<string, Term> Reassigned { get; init; } = [];
}

/// <summary>Instructions that run one after the other.</summary>
internal sealed class Block
{
    public List<Instruction> Code { get; } = [];

    /// <summary>For a conditional branch: its target, then the block that follows.</summary>
    public List<Block> Next { get; set; } = [];

    /// <summary>The handlers that an exception here may reach.</summary>
    public List<(Block Start, ExceptionHandler Handler)> Handlers { get; } = [];

    /// <summary>Whether it ends with a constant that decides a later branch, and goes straight to that one's target.</summary>
    public bool DropsConstant { get; set; }

    /// <summary>Those of <see cref="Next"/> that it can really go to.</summary>
    public HashSet<Block> Taken { get; } = [];

    public List<Block> Previous { get; } = [];

    /// <summary>What is true where it goes to the first of two successors.</summary>
    public Term? Test { get; set; }

    /// <summary>The last search that has been here, which spares each search a set.</summary>
    public object? VisitedBy { get; set; }

    public List<Step> Steps { get; set; } = [];

    public Instruction Last => Code[Code.Count - 1];

    /// <summary>Where control can go from here. A finally block only interrupts the way.</summary>
    public IEnumerable<Block> Successors =>
        Taken.Concat(
            Handlers
                .Where(one => one.Handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter)
                .Select(one => one.Start)
        );
}

using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>A method as its author sees it. Its state machine, if it has one, is a part of it.</summary>
internal sealed class SourceMethod(
    MethodDefinition definition,
    StateMachine? machine,
    int index,
    Lazy<SourceNames.Owner> owner,
    bool mayForgetCode
)
{
    private const MethodImplAttributes RuntimeAsync = (MethodImplAttributes)0x2000;

    /// <summary>Stands in a copied position, which would otherwise keep its whole body in memory.</summary>
    private static readonly Instruction Nowhere = Instruction.Create(OpCodes.Nop);

    private Tuple<string, string>? names;
    private int loans;

    public MethodDefinition Definition => definition;

    public ModuleDefinition Module => definition.Module;

    public StateMachine? Machine => machine;

    /// <summary>The method's node in the call graph.</summary>
    public int Index => index;

    /// <summary>
    /// Whether it calls code that is not analysed, and may catch what a callback throws and throw again.
    /// </summary>
    public bool CallsWrappingCode { get; set; }

    /// <summary>Whether it has a <c>jmp</c> instruction.</summary>
    public bool Jumps { get; set; }

    /// <summary>Whether generated code may call it at each level of a recursion. See <see cref="DataLinks"/>.</summary>
    public bool IsDataLink { get; set; }

    /// <summary>Whether it asks a container for a service. See <see cref="ThreadUse.ResolvesServices"/>.</summary>
    public bool ResolvesServices { get; set; }

    /// <summary>Whether it may start work on another thread. See <see cref="ThreadUse.StartsWork"/>.</summary>
    public bool StartsWork { get; set; }

    /// <summary>Whether its references may point past an end, or at memory that it frees.</summary>
    public bool UsesRawMemory { get; set; }

    /// <summary>Whether it may use a lock, or anything else that belongs to a thread.</summary>
    public bool MayDependOnThread { get; set; }

    /// <summary>Whether <see cref="Logic"/> has exception handlers.</summary>
    public bool HasHandlers { get; set; }

    /// <summary>Whether it has others than the one that the compiler gives an async method.</summary>
    public bool HasWrittenHandlers { get; set; }

    /// <summary>Whether its state machine is not as a compiler leaves it.</summary>
    public bool HasOddMachine { get; set; }

    public bool IsRuntimeAsync => (definition.ImplAttributes & RuntimeAsync) != 0;

    public MethodShape Shape => machine?.Shape ?? (IsRuntimeAsync ? MethodShape.Async : MethodShape.Plain);

    /// <summary>The method that holds what the author wrote.</summary>
    public MethodDefinition Logic => machine?.MoveNext ?? definition;

    public string Name => Names.Item1;

    public string ShortName => Names.Item2;

    /// <summary>For a local function, the name without the enclosing method's.</summary>
    public string? PlainName => definition.Name.Contains(">g__") ? owner.Value.NameOf(ShortName).Full : null;

    public string Signature => $"({string.Join(", ", WrittenParameters.Select(p => TypeText.Of(p.ParameterType)))})";

    public SequencePoint? Position => definition.Module.HasSymbols ? field ??= ReadPosition() : null;

    /// <summary>The declaring type, past any closure.</summary>
    public TypeDefinition WrittenIn =>
        definition.DeclaringType.SelfAndEnclosing().First(type => !type.IsNested || !IsGenerated(type));

    /// <summary>What a call gives its caller: for an async method, the awaited result.</summary>
    public TypeReference? ResultType =>
        Shape switch
        {
            MethodShape.Plain => definition.ReturnType.IsVoid() ? null : definition.ReturnType.Bare(),
            MethodShape.Async => (definition.ReturnType.Bare() as GenericInstanceType)?.GenericArguments[0],
            _ => null,
        };

    public IEnumerable<ParameterDefinition> WrittenParameters => definition.Parameters.Where(p => !IsHidden(p));

    /// <summary>While its code is on loan: the handlers of <see cref="Logic"/>, but for the compiler's own.</summary>
    public IEnumerable<ExceptionHandler> WrittenHandlers =>
        Logic.Body.ExceptionHandlers.Where(handler => handler != machine?.AsyncHandler);

    private Tuple<string, string> Names => names ??= owner.Value.NameOf(definition.Name).ToTuple();

    public static bool IsGenerated(TypeReference type) => SourceNames.OfType(type.Name).Length == 0;

    /// <summary>Whether the compiler added the parameter, to carry a local function's captured variables.</summary>
    public static bool IsHidden(ParameterDefinition parameter) =>
        parameter.ParameterType.IsByReference
        && parameter.ParameterType.Name.StartsWith("<>", StringComparison.Ordinal);

    /// <summary>The statement that an instruction of <see cref="Logic"/> belongs to, while its code is on loan.</summary>
    public SequencePoint? PositionOf(Instruction instruction) =>
        definition.Module.HasSymbols && Logic.DebugInformation is { HasSequencePoints: true } symbols
            ? symbols.SequencePoints.LastOrDefault(point => !point.IsHidden && point.Offset <= instruction.Offset)
                ?? Position
            : null;

    public CodeLoan BorrowCode()
    {
        KeepCode();
        return new CodeLoan(this);
    }

    /// <summary>Takes a loan that never ends, for a plan that refers to instructions.</summary>
    public void KeepCode()
    {
        lock (definition)
        {
            loans++;
        }
    }

    public void EndLoan()
    {
        lock (definition)
        {
            if (--loans == 0 && mayForgetCode)
            {
                definition.Body = null;
                machine?.ForgetCode();
            }
        }
    }

    public override string ToString() => Name + Signature;

    public static SourceNames.Owner OwnerOf(string type) => new("", [type]);

    public static SourceNames.Owner OwnerOf(TypeDefinition innermost)
    {
        var types = innermost.SelfAndEnclosing().Reverse().ToList();
        return new SourceNames.Owner(types[0].Namespace, types.ConvertAll(type => type.Name));
    }

    private SequencePoint? ReadPosition()
    {
        using var code = BorrowCode();
        return
            Logic.DebugInformation is { HasSequencePoints: true } symbols
            && symbols.SequencePoints.FirstOrDefault(point => !point.IsHidden) is { } first
            ? new(Nowhere, first.Document)
            {
                StartLine = first.StartLine,
                StartColumn = first.StartColumn,
                EndLine = first.EndLine,
                EndColumn = first.EndColumn,
            }
            : null;
    }
}

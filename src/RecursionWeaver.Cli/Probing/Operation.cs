extern alias Weaver;

using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Facts;
using RecursionWeaver.Weaving.Rewriting;
using Op = Weaver::RecursionWeaver.Metadata.Op;
using SourceNames = Weaver::RecursionWeaver.Metadata.SourceNames;

namespace RecursionWeaver.Cli.Probing;

/// <summary>An instruction in its long form, as it was before the probes went in.</summary>
internal sealed class Operation(Routine routine, int index, Instruction instruction, Statement statement)
{
    public Routine Routine => routine;

    public int Index => index;

    public Statement Statement => statement;

    public OpCode OpCode { get; } = instruction.OpCode;

    public object? Operand { get; } = instruction.Operand;

    public int Pops { get; } = OperandTracker.Pops(instruction);

    public int Pushes { get; } = OperandTracker.Pushes(instruction);

    /// <summary>The instructions that give its operands, each where all paths agree.</summary>
    public Operation?[] Producers { get; set; } = [];

    /// <summary>Where it may jump.</summary>
    public int[] Targets { get; set; } = [];

    /// <summary>The type of the value that it gives, where a probe can take that.</summary>
    public TypeReference? Gives { get; set; }

    /// <summary>The definition of the method that it calls.</summary>
    public MethodDefinition? Target { get; set; }

    public Code Code => OpCode.Code;

    public MethodReference? Callee => OpCode.FlowControl == FlowControl.Call ? Operand as MethodReference : null;

    public FieldReference? Field => Code == Code.Ldtoken ? null : Operand as FieldReference;

    public bool IsBranch => OpCode.FlowControl == FlowControl.Cond_Branch;

    public bool IsFieldStore => Code is Code.Stfld or Code.Stsfld;

    /// <summary>As for <c>Interlocked.Exchange(ref cache, copy)</c>. Only that of a struct is also taken to read it.</summary>
    public bool LendsField =>
        Code is Code.Ldflda or Code.Ldsflda && Field!.FieldType is { IsValueType: false, IsGenericParameter: false };

    public bool IsOrdering =>
        Code
            is (>= Code.Bge and <= Code.Blt)
                or (>= Code.Bge_Un and <= Code.Blt_Un)
                or (>= Code.Cgt and <= Code.Clt_Un);

    public bool IsComparison => IsOrdering || Code is Code.Beq or Code.Bne_Un or Code.Ceq;

    public bool Finds => LibraryOp == Op.Find || Callee is { Name: "Contains", DeclaringType.Name: "Enumerable" };

    public bool Puts => LibraryOp == Op.Put && Callee is { HasThis: true, DeclaringType.Name: not "StringBuilder" };

    public bool Removes => LibraryOp == Op.Remove;

    /// <summary>Whether it asks a collection for an item, as <c>Contains</c> does, and the <c>Add</c> of a set.</summary>
    public bool LooksUp => Pops >= 2 && (Finds || (Puts && Callee!.ReturnType.MetadataType == MetadataType.Boolean));

    /// <summary>The field or the property that it reads or writes, as one name for both.</summary>
    public string? Member =>
        Field is { } data ? $"{data.DeclaringType.GetElementType().FullName}.{Name}"
        : IsAccessor ? $"{Callee!.DeclaringType.GetElementType().FullName}.{Name}"
        : null;

    public bool IsAccessor =>
        Callee?.Name is ['g', 'e', 't', '_', ..] or ['s', 'e', 't', '_', ..]
        && Callee.ParameterCount() == (Pushes == 0 ? 1 : 0);

    /// <summary>The author's name for its variable, field or method. Null for what the compiler made.</summary>
    public string? Name =>
        Operand switch
        {
            ParameterDefinition { Index: < 0 } => "this",
            ParameterDefinition parameter => parameter.Name.Length > 0 ? parameter.Name : null,
            VariableDefinition local => routine.NameOf(local),
            FieldReference data => SourceNames.OfField(data.Name) is [not ('<' or '$'), ..] name && !name.Contains('$')
                ? name
                : null,
            MethodReference method when IsAccessor => method.Name[4..],
            MethodReference { Name: ".ctor" } method => SourceNames.OfType(method.DeclaringType.Name),
            MethodReference method => SourceMethod.OwnerOf("").NameOf(method.Name).Short,
            _ => null,
        };

    /// <summary>Whether it is the weaver's or the compiler's work, on which the author's code does not depend.</summary>
    public bool IsPlumbing =>
        Operand switch
        {
            FieldReference { Name: var name } => name is "<>1__state" or "$State"
                || name.StartsWith("<>w__", StringComparison.Ordinal)
                || name.StartsWith("<>9__", StringComparison.Ordinal)
                || name.StartsWith(GlobalMethods.Prefix, StringComparison.Ordinal)
                || Field?.DeclaringType.Name.StartsWith("<>O", StringComparison.Ordinal) == true,
            MethodReference method => AsksAwaiter
                || method.Name.StartsWith(GlobalMethods.Prefix, StringComparison.Ordinal)
                || method.DeclaringType.Namespace == "RecursionWeaver.Woven",
            _ => false,
        };

    public bool AsksAwaiter =>
        Callee is { Name: "get_IsCompleted" }
        && Callee.DeclaringType.Name.Contains("Awaiter", StringComparison.Ordinal);

    private Op LibraryOp => Callee is { } callee ? Library.Of(callee).Op : Op.None;
}

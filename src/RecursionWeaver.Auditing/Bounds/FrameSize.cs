using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>
/// Estimates the stack that a call takes in code that the JIT has not optimized. A recursion runs out of stack within
/// milliseconds, long before the JIT would.
/// </summary>
internal static class FrameSize
{
    public const int Usable = 1_040_000;

    /// <summary>What the runtime takes to dispatch an exception that a handler throws.</summary>
    public const int OfRethrow = 18_000;

    private const int Word = 8;
    private const int Linkage = 16;
    private const int OfLibraryCall = 48;
    private const int OfCallingDelegate = 200;
    private const int OfStartingAsync = 120;
    private const int OfUnknownStruct = 24;
    private const int OfUnknownAllocation = 4096;
    private const int DeepestStruct = 3;

    public static int Of(Step step, Passing passing, TypeKnowledge types)
    {
        var method = step.From;
        using var code = method.BorrowCode();
        return Of(method.Logic, types)
            + (
                !passing.IsCalledBack ? 0
                : passing.Kind == SiteKind.Pointer ? OfCallingDelegate
                : OfLibraryCall
            )
            + (
                method.Machine?.Shape is MethodShape.Async or MethodShape.AsyncIterator
                    ? Of(method.Definition, types) + OfStartingAsync
                    : 0
            );
    }

    /// <summary>Where a handler around the call catches any exception, or one of the program's, and throws.</summary>
    public static SourceLine? RethrowAround(Step step, AnalysedProgram program)
    {
        var method = step.From;
        if (!method.HasHandlers || method.Shape != MethodShape.Plain || step.Index < 0)
        {
            return null;
        }

        using var code = method.BorrowCode();
        var body = method.Logic.Body;
        return (
            from handler in body.ExceptionHandlers
            where
                handler.CatchType is { } type
                && (type.Name is "Exception" or "Object" || program.Types.Of(type).IsAnalysed)
            where FlowGraph.IsWithin(body.Instructions[step.Index], handler.TryStart, handler.TryEnd)
            from instruction in body.Instructions
            where
                MayThrow(instruction, program)
                && FlowGraph.IsWithin(instruction, handler.HandlerStart, handler.HandlerEnd)
            select SourceLine.Of(method, method.PositionOf(instruction))
        ).FirstOrDefault();
    }

    private static bool MayThrow(Instruction instruction, AnalysedProgram program)
    {
        static bool Throws(Instruction one) =>
            one.OpCode.Code is Code.Throw or Code.Rethrow
            || one.Operand is MethodReference { Name: "Throw", DeclaringType.Name: "ExceptionDispatchInfo" };

        var helper = instruction.Operand is MethodReference callee
            ? program.SourceOf(program.Types.Resolve(callee))
            : null;
        using var code = helper?.BorrowCode();
        return Throws(instruction) || helper?.Definition.Body.Instructions.Any(Throws) == true;
    }

    private static int Of(MethodDefinition method, TypeKnowledge types)
    {
        var body = method.Body;
        var variables = body
            .Variables.Select(local => local.VariableType)
            .Concat(method.Parameters.Select(parameter => parameter.ParameterType));
        var bytes =
            Linkage
            + Linkage
            + (method.HasThis ? Word : 0)
            + variables.Sum(type => SizeOf(type, types, 0))
            + (body.HasExceptionHandlers ? Word : 0);
        foreach (var instruction in body.Instructions)
        {
            bytes += instruction switch
            {
                { OpCode.Code: Code.Newobj, Operand: MethodReference made } => SizeOf(made.DeclaringType, types, 0),
                { OpCode.Code: Code.Call or Code.Callvirt, Operand: MethodReference callee }
                    when !callee.ReturnType.IsVoid() => SizeOf(callee.ReturnType.SeenThrough(callee), types, 0)
                    / (instruction.Next?.OpCode.Name.StartsWith("stloc", StringComparison.Ordinal) == true ? 2 : 1),
                { OpCode.Code: Code.Dup or Code.Box or Code.Newarr } => Word,
                { OpCode.Code: Code.Localloc } => Allocated(instruction),
                _ => 0,
            };
        }

        return (bytes + Linkage - 1) / Linkage * Linkage;
    }

    /// <summary>The size of a <c>stackalloc</c>, where the instructions before it give a constant.</summary>
    private static int Allocated(Instruction allocation)
    {
        var size = allocation.Previous is { OpCode.Code: Code.Conv_U } conversion
            ? conversion.Previous
            : allocation.Previous;
        return size?.Operand is int or sbyte
            ? Math.Clamp(((IConvertible)size.Operand).ToInt32(null), 0, Usable)
            : OfUnknownAllocation;
    }

    private static int LengthOf(TypeDefinition type) =>
        type
            .CustomAttributes.FirstOrDefault(attribute => attribute.AttributeType.Name == "InlineArrayAttribute")
            ?.ConstructorArguments[0]
            .Value
            is int length
            ? Math.Min(length, ushort.MaxValue)
            : 1;

    private static int SizeOf(TypeReference type, TypeKnowledge types, int depth) =>
        type.MetadataType
            is MetadataType.Boolean
                or MetadataType.Char
                or MetadataType.Int32
                or MetadataType.UInt32
                or MetadataType.Single
                or MetadataType.Byte
            ? Word / 2
        : !type.IsValueType || type.IsPrimitive ? Word
        : depth < DeepestStruct && types.Of(type).Definition is { } definition
            ? Math.Max(
                definition.ClassSize,
                LengthOf(definition)
                    * definition
                        .Fields.Where(field => !field.IsStatic)
                        .Sum(field => SizeOf(field.FieldType, types, depth + 1))
            )
        : OfUnknownStruct;
}

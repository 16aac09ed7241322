using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Finds the fields that only keep count, such as a number of cache misses. No code that a recursion can run reads one,
/// except to add to it, so it has no say in any way out.
/// </summary>
internal sealed class Tallies
{
    private readonly HashSet<Field> counted = [];
    private readonly List<(Field Field, int Reader)> reads = [];

    /// <summary>Whether it loads a number as in <c>lines++;</c>, where the old value goes nowhere else.</summary>
    public static bool OnlyCounts(Instruction load)
    {
        // The increment of a property keeps the old value in a local, in case that is wanted.
        var kept = Is(load.Next, "stloc") ? load.Next.Next : null;
        while (Is(kept, "ldarg") || Is(kept, "ldfld"))
        {
            kept = kept!.Next;
        }

        var step = (kept ?? load).Next;
        var sum = Is(step?.Next, "conv") ? step!.Next.Next : step?.Next;
        if (sum is not { OpCode.Code: Code.Add or Code.Sub, Next: { } store } || !(kept is null || Is(kept, "ldloc")))
        {
            return false;
        }

        var after = store.Next?.OpCode.Code == Code.Nop ? store.Next.Next : store.Next;
        return step!.OpCode.StackBehaviourPop == StackBehaviour.Pop0
            && (kept is null || (Is(step, "ldc") && (after?.OpCode != kept.OpCode || after.Operand != kept.Operand)))
            && (load.Operand, store.Operand) switch
            {
                (FieldReference read, FieldReference written) => store.OpCode.Code is Code.Stfld or Code.Stsfld
                    && read.Name == written.Name,
                (MethodReference getter, MethodReference setter) => setter.Name == $"s{getter.Name.Substring(1)}",
                _ => false,
            };
    }

    public void Note(SourceMethod reader, Instruction at)
    {
        if (NumberLoadedBy(at) is not { } field || IsPlainGetterOf(field, reader.Definition))
        {
            return;
        }

        if (OnlyCounts(at) || IsInterlockedCount(at))
        {
            counted.Add(field);
        }
        else
        {
            reads.Add((field, reader.Index));
        }
    }

    /// <summary>Ends the noting.</summary>
    public HashSet<Field> Find(RecursiveGroups groups)
    {
        var recursive = Enumerable.Range(0, groups.Graph.MethodCount).Where(one => groups.Through(one) is not null);
        var isReached = Edge.Reached(groups.Graph.Outgoing, recursive, Certainty.Outside);
        counted.ExceptWith(reads.Where(read => isReached[read.Reader]).Select(read => read.Field));
        reads.Clear();
        reads.TrimExcess();
        return counted;
    }

    private static bool Is(Instruction? at, string family) =>
        at?.OpCode.Name.StartsWith(family, StringComparison.Ordinal) == true;

    private static bool IsWhole(TypeReference type) =>
        type.MetadataType is >= MetadataType.Int32 and <= MetadataType.UInt64;

    private static Field? NumberLoadedBy(Instruction at) =>
        at.Operand switch
        {
            FieldReference field when at.OpCode.Code is not (Code.Stfld or Code.Stsfld) && IsWhole(field.FieldType) =>
                new(field.DeclaringType.Name, field.Name),
            MethodReference { Name: ['g', 'e', 't', '_', ..] } getter when IsWhole(getter.ReturnType) => BackingOf(
                getter
            ),
            _ => null,
        };

    private static Field BackingOf(MethodReference getter) =>
        new(getter.DeclaringType.Name, $"<{getter.Name.Substring(4)}>k__BackingField");

    /// <summary>The calls of such a getter are noted in its place.</summary>
    private static bool IsPlainGetterOf(Field field, MethodDefinition method) =>
        method is { IsGetter: true, IsVirtual: false, Name.Length: > 4, Body.Instructions.Count: <= 3 }
        && field == BackingOf(method);

    private static bool IsInterlockedCount(Instruction load) =>
        load.Next is { Operand: MethodReference { Name: "Increment" } callee, Next.OpCode.Code: Code.Pop }
        && callee.DeclaringType.IsFramework("System.Threading", "Interlocked");
}

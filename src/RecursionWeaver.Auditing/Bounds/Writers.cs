using System.Collections.Concurrent;
using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Values;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>Knows which methods of a field's own assembly may write to it.</summary>
internal sealed class Writers(AnalysedProgram program, Calls calls)
{
    private readonly ILookup<ModuleDefinition, SourceMethod> byModule = program.Methods.ToLookup(method =>
        method.Module
    );
    private readonly ConcurrentDictionary<ModuleDefinition, Lazy<ILookup<Slot, SourceMethod>>> indexes = [];
    private readonly ConcurrentDictionary<Slot, HashSet<SourceMethod>> leading = [];

    public static FieldDefinition? FieldOf(Slot slot) =>
        slot.Type?.Fields.FirstOrDefault(field => field.Name == slot.Name);

    public IEnumerable<SourceMethod> Of(Slot slot) =>
        slot.Type is null ? []
        : FieldOf(slot) is { IsInitOnly: true }
            ? slot
                .Type.Methods.Where(method => method.IsConstructor || method.IsSetter)
                .Select(program.SourceOf)
                .OfType<SourceMethod>()
        : indexes.GetOrAdd(slot.Type.Module, module => new(() => Index(module))).Value[slot].Distinct();

    /// <summary>Those that change it in an object that is there already, and all that lead to them by fixed calls.</summary>
    public HashSet<SourceMethod> LeadingTo(Slot slot) =>
        leading.GetOrAdd(
            slot,
            _ =>
            {
                var found = FieldOf(slot) is { IsInitOnly: true }
                    ? []
                    : Of(slot).Where(method => !method.Definition.IsConstructor).ToHashSet();
                for (var pending = new Queue<SourceMethod>(found); pending.TryDequeue(out var method);)
                {
                    calls.Callers(method, Certainty.Certain).Where(found.Add).ToList().ForEach(pending.Enqueue);
                }

                return found;
            }
        );

    private ILookup<Slot, SourceMethod> Index(ModuleDefinition module) =>
        byModule[module]
            .SelectMany(method => WrittenBy(method).Select(slot => (slot, method)))
            .ToLookup(one => one.slot, one => one.method);

    private List<Slot> WrittenBy(SourceMethod method)
    {
        using var code = method.BorrowCode();
        return
        [
            .. from instruction in method.Logic.Body.Instructions
            where instruction.OpCode.Code is Code.Stfld or Code.Stsfld or Code.Ldflda or Code.Ldsflda
            let field = (FieldReference)instruction.Operand
            select new Slot(program.Types.Of(field.DeclaringType).Definition, field.Name),
        ];
    }
}

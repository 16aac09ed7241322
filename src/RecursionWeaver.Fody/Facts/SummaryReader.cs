using System.Collections.Concurrent;
using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Notes what one body reads and writes, in a single pass, and without what its callees do.</summary>
internal sealed class SummaryReader(AnalysedProgram program, HashSet<Field> tallies)
{
    /// <summary>Equal terms are one object, so that summaries are joined quickly.</summary>
    private readonly ConcurrentDictionary<(TermKind, object, Term?), Term> interned = new();

    public bool IsTally(Field field) => tallies.Contains(field);

    /// <summary>What a call does apart from the analysed methods that it reaches.</summary>
    public Summary OfCall(Instruction call)
    {
        var behaviour = BehaviourOf(call).Behaviour & ~Behaviour.ChangesReceiver;
        return behaviour == Behaviour.Pure ? Summary.Empty : new(behaviour, [], []);
    }

    public Summary OfBody(SourceMethod method)
    {
        using var code = method.BorrowCode();
        var pass = new Pass(this, method);
        foreach (var instruction in method.Logic.Body.Instructions)
        {
            pass.Read(instruction);
        }

        return method.Logic.Body.Instructions.Count == 0
            ? Summary.Anything
            : new(pass.Behaviour, [.. pass.Reads], [.. pass.Writes]);
    }

    private LibraryMember BehaviourOf(Instruction call) =>
        call.Operand is not MethodReference callee ? new(Behaviour.Unknown)
        : Summaries.TargetOf(call, program) is not null ? default
        : program.Types.Of(callee.DeclaringType).IsDelegate
            ? new(callee.Name == ".ctor" ? Behaviour.Pure : Behaviour.Changes | Behaviour.Throws)
        : program.Types.Resolve(callee) is { IsPInvokeImpl: false } definition && program.Contains(definition.Module)
            ? new(Behaviour.Changes | Behaviour.Throws)
        : Library.Of(callee);

    private bool IsReadOnly(FieldReference field) =>
        program.Types.Of(field.DeclaringType).Definition?.Fields.Any(one => one.IsInitOnly && one.Name == field.Name)
        == true;

    private Term Intern(TermKind kind, object key, Term? other, Func<Term> make) =>
        interned.TryGetValue((kind, key, other), out var known) ? known : interned.GetOrAdd((kind, key, other), make());

    private Term? TermOf(FieldReference field, bool isStatic)
    {
        var (type, key) = (field.DeclaringType, Terms.FieldOf(field));
        return isStatic
                ? (
                    SourceMethod.IsGenerated(type) || type.IsFramework()
                        ? null
                        : Intern(TermKind.Member, key, null, () => Terms.OfField(field))
                )
            : !Variables.IsMoved(field) ? Intern(TermKind.Field, key, null, () => Term.Of(key))
            : SourceNames.StateMachineOwner(type.Name) is not null || key.SourceName[0] == '<' ? null
            : Intern(TermKind.Captured, key, null, () => new(TermKind.Captured, key.SourceName) { Field = key });
    }

    private sealed class Pass
    {
        private readonly SummaryReader reader;
        private readonly SourceMethod method;
        private readonly Variables variables;
        private readonly OperandTracker operands = new();

        /// <summary>The field that the result of an instruction, or the value of a local, was read from.</summary>
        private readonly Dictionary<object, Term> origins = [];

        /// <summary>A static field that is set after such a test changes once, which is no progress.</summary>
        private readonly List<Term?> testedForNull = [];

        public Pass(SummaryReader reader, SourceMethod method)
        {
            (this.reader, this.method, variables) = (reader, method, new Variables(method));
            Behaviour = method.Machine is null ? Behaviour.Pure : Behaviour.Changes | Behaviour.Throws;
            operands.Start(method.Logic.Body);
        }

        public Behaviour Behaviour { get; private set; }

        public List<Term> Reads { get; } = [];

        public List<Term> Writes { get; } = [];

        public void Read(Instruction at)
        {
            operands.Arrive(at);
            Behaviour |= MayFail(at.OpCode) ? Behaviour.Validates : 0;
            var origin = OriginOf(at, Terms.Family(at));
            if (origin is not null)
            {
                origins[at] = origin;
            }

            operands.Execute(at);
        }

        private static void Note(List<Term> all, Term? one)
        {
            if (one is not null && !all.Contains(one))
            {
                all.Add(one);
            }
        }

        private static bool MayFail(OpCode code) =>
            code.Code
                is Code.Castclass
                    or Code.Unbox
                    or Code.Unbox_Any
                    or (>= Code.Conv_Ovf_I1_Un and <= Code.Conv_Ovf_U_Un)
                    or (>= Code.Conv_Ovf_I1 and <= Code.Conv_Ovf_U8)
                    or (>= Code.Conv_Ovf_I and <= Code.Sub_Ovf_Un);

        /// <summary>As in <c>x == null</c> and <c>x ?? y</c>, but not <c>x?.Next</c>, which has a null in place of y.</summary>
        private static bool IsTestedForNull(Instruction load) =>
            load.Next?.OpCode.Code is Code.Ldnull or Code.Brtrue or Code.Brtrue_S
            || load.Next
                is { OpCode.Code: Code.Dup, Next.Next: { OpCode.Code: Code.Pop, Next.OpCode.Code: not Code.Ldnull } };

        /// <summary>A static flag has too few values to count rounds.</summary>
        private static bool IsFlag(FieldReference field) =>
            field.FieldType
                is { MetadataType: MetadataType.Boolean }
                    or GenericInstanceType
                {
                    Name: "Nullable`1",
                    GenericArguments: [{ MetadataType: MetadataType.Boolean }]
                };

        private Term? Operand(int fromTop) =>
            operands.Producer(fromTop) is { } producer && origins.TryGetValue(producer, out var origin) ? origin : null;

        private bool IsLocal(int fromTop) =>
            operands.Producer(fromTop) is { } load
            && (
                Terms.Family(load) is "ldloc" or "ldloca"
                || (load.Operand as FieldReference)?.Name.StartsWith("<>", StringComparison.Ordinal) == true
            );

        private Term? OriginOf(Instruction at, string family)
        {
            switch (family, at.Operand)
            {
                case ("ldfld" or "ldsfld" or "ldflda" or "ldsflda", FieldReference field):
                    var read = reader.TermOf(field, isStatic: family[2] == 's');
                    var hasNoSay = Tallies.OnlyCounts(at) || (read?.Field is { } key && reader.IsTally(key));
                    Note(Reads, hasNoSay ? null : read);
                    Change(
                        read,
                        when: family == "ldsflda" && read is not null && !IsFlag(field) && !reader.IsReadOnly(field)
                    );
                    testedForNull.Remove(read);
                    if (IsTestedForNull(at) && !field.FieldType.IsValueType)
                    {
                        testedForNull.Add(read);
                    }

                    return read;
                case ("stfld" or "stsfld", FieldReference field):
                    var written = reader.TermOf(field, isStatic: family == "stsfld");
                    var isOwn =
                        family == "stfld"
                        && (
                            method.Definition.IsConstructor
                            || operands.Producer(1)?.OpCode.Code == Code.Newobj
                            || (
                                written?.Kind == TermKind.Captured
                                && SourceNames.EnclosingMethod(method.Definition.Name) is null
                            )
                        );
                    var isMadeOnce =
                        family == "stsfld"
                        && (testedForNull.Contains(written) || IsFlag(field) || method.Definition.Name == ".cctor");
                    Change(isMadeOnce ? null : written, when: written is not null && !isOwn);
                    break;
                case ("stelem" or "stind" or "stobj", _):
                    var target = family == "stelem" ? 2 : 1;
                    Change(Operand(target), when: operands.Producer(target)?.OpCode.Code != Code.Newarr);
                    break;
                case ("stloc", _) when Operand(0) is { } value:
                    origins[variables.Of(at)!] = value;
                    break;
                case ("ldloc" or "ldloca", _):
                    return origins.TryGetValue(variables.Of(at)!, out var held) ? held : null;
                case ("add" or "sub" or "conv", _):
                    return Operand(family == "conv" ? 0 : 1);
                case ("ldlen", _):
                    return LengthOf(Operand(0));
                case ("ldelem" or "ldelema", _):
                    NoteCursor(Operand(1), Operand(0));
                    return Operand(1);
                case ("ceq" or "cgt" or "clt" or "beq" or "bne" or "bge" or "bgt" or "ble" or "blt", _):
                    // A loop over a collection only goes through its items.
                    Note(Reads, Operand(0) is { Kind: TermKind.Length } right && !IsLocal(1) ? right : null);
                    Note(Reads, Operand(1) is { Kind: TermKind.Length } left ? left : null);
                    NoteCursor(Operand(0) is { Kind: TermKind.Length } bound ? bound.Parts[0] : null, Operand(1));
                    break;
                case ("throw" or "rethrow", _):
                    Behaviour |= Behaviour.Throws | Behaviour.HasThrow;
                    break;
                case ("call" or "callvirt" or "newobj" or "calli", _):
                    return Call(at);
            }

            return null;
        }

        private Term? Call(Instruction at)
        {
            var (member, callee) = (reader.BehaviourOf(at), at.Operand as MethodReference);
            var count = callee?.ParameterCount() ?? 0;
            var receiver = callee is { HasThis: true } ? Operand(count) : null;
            if (member.Op == Op.MoveNext && callee!.HasThis && callee.Name[0] == 'M' && IsLocal(0) && receiver is null)
            {
                Behaviour |= callee.DeclaringType.IsValueType ? 0 : Behaviour.CallsBack;
                return null;
            }

            // Keys and texts are compared everywhere. To count that as reading all fields would leave nothing known.
            var isUsed = callee?.ReturnType.IsVoid() == false && at.Next?.OpCode.Code != Code.Pop;
            var readsAll = isUsed && member.Has(Behaviour.Throws) && member.Has(Behaviour.ReadsContents);
            Behaviour |=
                (member.Behaviour & ~Behaviour.ReadsContents & ~Behaviour.ReadsOutside & ~Behaviour.ChangesReceiver)
                | (readsAll && member.Op != Op.MoveNext ? Behaviour.ReadsContents : 0);

            // A static cache is filled once for each key, which is no progress where the keys repeat.
            var isCached =
                member.Op == Op.Put
                && receiver?.Kind == TermKind.Member
                && callee!.DeclaringType.Name.Contains("Dictionary");
            Change(isCached ? null : receiver, when: member.Has(Behaviour.ChangesReceiver));
            Change(count > 0 ? Operand(count - 1) : null, when: count > 0 && Library.ReplacesArgument(callee!));
            if (isUsed && member.Has(Behaviour.ReadsOutside))
            {
                var outside = Terms.Outside(callee!, member) with
                {
                    Op =
                        member.Op != Op.MoveNext ? Op.CalledByHelper
                        : callee!.HasThis ? Op.MovedByHelper
                        : Op.MoveNext,
                };
                Note(Reads, reader.Intern(TermKind.Outside, outside.Text, null, () => outside));
            }

            if (
                receiver is not null
                && count > 0
                && callee!.DeclaringType.IsFramework()
                && callee.Name is "get_Chars" or "get_Item" or "Substring" or "Slice"
            )
            {
                NoteCursor(receiver, Operand(count - 1));
            }
            else if (
                callee is
                {
                    HasThis: false,
                    ReturnType.IsPrimitive: true,
                    Parameters: [
                    { ParameterType.MetadataType: MetadataType.String },
                    { ParameterType.MetadataType: MetadataType.Int32 },
                    ]
                }
            )
            {
                NoteCursor(Operand(1), Operand(0));
            }

            return callee?.Name is "get_Count" or "get_Length" ? LengthOf(receiver) : null;
        }

        private Term? LengthOf(Term? items) =>
            items is null
                ? null
                : reader.Intern(TermKind.Length, items, null, () => new(TermKind.Length, "Length", items));

        private void NoteCursor(Term? items, Term? index)
        {
            if (items is { Kind: TermKind.Field } && index is { Kind: TermKind.Field })
            {
                Note(
                    Reads,
                    reader.Intern(TermKind.Element, items, index, () => new(TermKind.Element, "", items, index))
                );
            }
        }

        private void Change(Term? field, bool when)
        {
            if (when)
            {
                Behaviour |= Behaviour.Changes;
                Note(Writes, field?.Field is null ? null : field);
            }
        }
    }
}

using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Values;

/// <summary>A line of a method. It has no file where the assembly has no symbols.</summary>
internal sealed record SourceLine(SourceMethod Method, string? File, int Line)
{
    public static SourceLine Of(SourceMethod method, SequencePoint? point) =>
        new(method, point?.Document.Url, point?.StartLine ?? 0);
}

/// <summary>A field. One with no type stands for something that .NET keeps, such as the size of a collection.</summary>
internal sealed record Slot(TypeDefinition? Type, string Name)
{
    public static readonly Slot Count = new(null, "Count");

    /// <summary>The variable that a <c>ref</c> parameter refers to.</summary>
    public static readonly Slot Referent = new(null, "");

    private readonly int hash = Name.GetHashCode(StringComparison.Ordinal);

    public override int GetHashCode() => hash;
}

/// <summary>What a variable holds, in terms of what its method was given. Null and false are 0.</summary>
internal abstract record Value
{
    public static readonly Value Unknown = new Anything();

    public static readonly Some SomeLength = new(Interval.Lengths);

    public static readonly Constant Zero = new(0);
    public static readonly Constant One = new(1);

    /// <summary>Whether it can be computed from the arguments, and from the fields as they were when the method began.</summary>
    public virtual bool IsKnown => false;

    public virtual int Size => 1;

    /// <summary>Whether it is true or false.</summary>
    public virtual bool IsCondition => false;

    /// <summary>The arguments and fields that it is computed from.</summary>
    public virtual IEnumerable<Value> Inputs => [];

    private sealed record Anything : Value
    {
        public override string ToString() => "…";
    }
}

/// <summary>Any number of an interval.</summary>
internal sealed record Some(Interval Range) : Value
{
    public override string ToString() => "…";
}

internal sealed record Constant(long Number) : Value
{
    public override bool IsKnown => true;

    public override string ToString() => FormattableString.Invariant($"{Number}");
}

/// <summary>An argument as it came. The receiver, if there is one, is the first.</summary>
internal sealed record Argument(int Index, string Name) : Value
{
    public override bool IsKnown => true;

    public override IEnumerable<Value> Inputs => [this];

    public override string ToString() => Name;
}

/// <summary>A field as it was when the method began, and also the place of that field. A static one has no owner.</summary>
internal sealed record Member(Value? Owner, Slot Slot) : Value
{
    public override bool IsKnown => Owner?.IsKnown ?? true;

    public override int Size => 1 + (Owner?.Size ?? 0);

    public override IEnumerable<Value> Inputs => [this];

    public override string ToString() =>
        Slot == Slot.Referent ? $"{Owner}"
        : $"{Owner}" is { Length: > 0 } and not "this" and var owner
        && (Slot.Type is null || !SourceMethod.IsGenerated(Slot.Type))
            ? $"{owner}.{SourceNames.OfField(Slot.Name)}"
        : SourceNames.OfField(Slot.Name);
}

/// <summary>A field of an object that is not known, which holds one of the numbers that are ever stored there.</summary>
internal sealed record Stored(Slot Slot) : Value
{
    public override bool IsKnown => true;

    public override string ToString() => SourceNames.OfField(Slot.Name);
}

/// <summary>An object that the method has made. Fields that were not written since are those of the original.</summary>
internal sealed record Made(int Frame, int Offset, TypeDefinition? Type, Value Original) : Value;

/// <summary>A struct, a string or an immutable collection that differs from another in one field.</summary>
internal sealed record Updated(Value Original, Slot Slot, Value Content) : Value
{
    public override int Size { get; } = 1 + Original.Size + Content.Size;
}

internal sealed record Address(Value Place) : Value;

/// <summary>The place of a local or, with a negative index, of a parameter.</summary>
internal sealed record Local(int Frame, int Index) : Value;

/// <summary>The place of a field inside a struct.</summary>
internal sealed record Part(Value Whole, Slot Slot) : Value;

/// <summary>A delegate, by the index of the instruction that took its method's address.</summary>
internal sealed record MethodPointer(int Site, Value Target) : Value;

/// <summary>A comparison that has come out true at a branch.</summary>
internal sealed record Test(Operation Comparison, SourceLine At) : Value
{
    public override bool IsKnown => true;

    public override bool IsCondition => true;

    public override IEnumerable<Value> Inputs => Comparison.Inputs;

    public override string ToString() => $"{Comparison}";
}

internal enum RoomKind
{
    StackCheck,
    OtherThread,
    OwnGuard,
}

/// <summary>The opposite of a <see cref="Values.Room"/>.</summary>
internal sealed record NoRoom(Room Room) : Value
{
    public override bool IsCondition => true;
}

/// <summary>The condition that the stack has room.</summary>
internal sealed record Room(RoomKind Kind, SourceLine At) : Value
{
    public override bool IsKnown => true;

    public override bool IsCondition => true;
}

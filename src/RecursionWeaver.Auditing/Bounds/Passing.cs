using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>A step, with what its caller knows and passes there.</summary>
internal sealed class Passing(Step step, Readings readings)
{
    private readonly Site? site = readings.Of(step.From).Sites.GetValueOrDefault(step.Index);

    public Value[] Facts => site?.State.Facts ?? [];

    public Mark[] Marks => site?.State.Marks ?? [];

    public bool HasCalled => site?.State.HasCalled ?? true;

    public SourceLine At => site?.At ?? SourceLine.Of(step.From, step.From.Position);

    public SiteKind? Kind => site?.Kind;

    /// <summary>The delegate that is called, if one is.</summary>
    public Value? Invoked => site?.Kind == SiteKind.Invoke ? site.State.Stack[0] : null;

    /// <summary>Whether a library is given a delegate that was made for this very call.</summary>
    public bool GivesOwnDelegate =>
        site is { Kind: SiteKind.Call } && IsCalledBack && site.State.Stack.Exists(value => value is MethodPointer);

    public SourceLine? Detached => site?.Detached;

    /// <summary>Whether code that is not the program's makes the call, and so chooses the arguments.</summary>
    public bool IsCalledBack =>
        site is null
        || site.Kind == SiteKind.Pointer
        || (
            site.Kind == SiteKind.Call
            && (
                site.Callee.Split('.')[^1] != step.To.Definition.Name.Split('.')[^1]
                || site.State.Stack.Count != step.To.Definition.ParameterCount() + (step.To.Definition.HasThis ? 1 : 0)
            )
        );

    /// <summary>Whether the callee may run after the caller has returned it, as a query or an iterator.</summary>
    private bool IsDeferred =>
        (Kind == SiteKind.Pointer || step.To.Machine?.Shape is MethodShape.Iterator or MethodShape.AsyncIterator)
        && step.From.Machine is null
        && step.From.Definition.ReturnType.Name.Split('`')[0]
            is "IEnumerable"
                or "IOrderedEnumerable"
                or "IAsyncEnumerable"
                or "IEnumerator"
                or "Func"
                or "Action"
                or "Lazy";

    /// <summary>
    /// Whether a delegate was bound to the caller's own object by a constructor that has no other such object to give it to,
    /// as the rules of a parser are.
    /// </summary>
    private bool IsOfOwnTable =>
        step.To.Definition is { HasThis: true, DeclaringType: { IsValueType: false } type }
        && step.From.Definition is { HasThis: true } caller
        && caller.DeclaringType == type
        && type.Methods.Where(method => method is { IsConstructor: true, IsStatic: false }).ToList() is var constructors
        && !constructors
            .SelectMany(constructor => constructor.Parameters)
            .Any(parameter =>
                parameter.ParameterType.FullName.Contains(type.FullName, StringComparison.Ordinal)
                || readings.Program.Types.Of(parameter.ParameterType) is { IsObject: false } given
                    && readings.Program.Types.Of(type).IsA(given)
            )
        && constructors
            .Select(readings.Program.SourceOf)
            .OfType<SourceMethod>()
            .SelectMany(constructor => readings.Of(constructor).Sites.Values)
            .Any(made =>
                made is { Kind: SiteKind.Pointer, State.Stack: [Argument { Index: 0 }] }
                && made.Callee == step.To.Definition.Name
            );

    /// <summary>What the callee finds in one of its arguments or fields, in the caller's terms.</summary>
    public Value Translate(Value input) =>
        (input, site) switch
        {
            (Argument { Index: 0 }, { Kind: SiteKind.Invoke }) when IsOfOwnTable => new Argument(0, "this"),
            (Argument argument, not null) => ArgumentAt(argument.Index, site),
            (Member member, not null) when IsDeferred && MayChange(member) => Value.Unknown,
            (Member member, not null) => member.Owner is { } owner && Translate(owner) is var found
                ? (
                    found == Value.Zero && owner is Argument { Name: "this" }
                        ? Value.Unknown
                        : site.State.Memory.Field(found, member.Slot)
                )
                : site.State.Memory.Field(null, member.Slot),
            _ => Value.Unknown,
        };

    private bool MayChange(Member member) =>
        Writers.FieldOf(member.Slot) is not { IsInitOnly: true }
        && (member.Owner is null || Translate(member.Owner) is not (Made or Updated));

    private Value ArgumentAt(int index, Site known) =>
        known.State.Stack.ElementAtOrDefault(
            (known.Kind, step.To.Definition.HasThis) switch
            {
                (SiteKind.Pointer, var hasThis) => hasThis ? index : -1,
                (SiteKind.Invoke, _) when known.State.Stack.Count != step.To.Definition.ParameterCount() + 1 => -1,
                (SiteKind.Invoke, true) => index == 0 ? -1 : index,
                (SiteKind.Invoke, false) => index + 1,
                _ => IsCalledBack ? -1 : index,
            }
        )
        ?? Value.Unknown;
}

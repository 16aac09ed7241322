namespace RecursionWeaver.Metadata;

[Flags]
internal enum CallTraits : ushort
{
    None = 0,

    /// <summary>Every path through the method reaches it.</summary>
    Unconditional = 1,
    InCatch = 2,
    InLoop = 4,
    RaisesEvent = 8,
    ResultIgnored = 16,

    /// <summary>Through a virtual method or a delegate.</summary>
    Indirect = 32,

    /// <summary>Into code that is not woven with the method, which calls back.</summary>
    Foreign = 64,

    /// <summary>Nothing before it can change any state.</summary>
    AfterNoChange = 128,

    /// <summary>Nothing before it may throw on purpose.</summary>
    AfterNoThrow = 256,

    /// <summary>A converter gives a serializer the very type that it converts.</summary>
    ForOwnType = 512,
    Base = 1024,

    /// <summary>The method has no result, and does nothing after it.</summary>
    Last = 4096,

    /// <summary>What it tests or passes is not known in full.</summary>
    Unread = 8192,
}

/// <summary>Where the other outcome of a test leads.</summary>
internal enum Otherwise : byte
{
    /// <summary>To the end of the method, with no recursive call: it is a base case.</summary>
    Returns,
    Throws,

    /// <summary>To another recursive call, or it is not known which outcome leads where.</summary>
    GoesOn,
}

/// <summary>A test on the way to a call.</summary>
/// <param name="Test">What is true where the method goes on toward the call, or a helper that may throw.</param>
/// <param name="Line">Its line, or 0.</param>
/// <param name="Otherwise">What happens in the other case.</param>
internal sealed record Condition(Term Test, int Line, Otherwise Otherwise);

/// <summary>A change of state.</summary>
/// <param name="Target">The variable, field, element or collection that is changed.</param>
/// <param name="Value">What is stored there, or the call that changes it.</param>
/// <param name="Line">Its line, or 0.</param>
internal sealed record Effect(Term Target, Term Value, int Line)
{
    /// <summary>The value without the tests that decide whether it is stored, which are joined to it.</summary>
    public Term Stored => Value.AllInputs().FirstOrDefault(term => term.Kind != TermKind.Unknown) ?? Value;
}

/// <summary>A call from which control can come back to the method that makes it.</summary>
internal sealed record CallSite
{
    public int Line { get; init; }

    /// <summary>The full name of the method that is called, if it is fixed and woven with this one.</summary>
    public string Target { get; init; } = "";

    /// <summary>The method or the event as the source names it.</summary>
    public string Name { get; init; } = "";

    public CallTraits Traits { get; init; }

    /// <summary>The type of exception that the <c>catch</c> around it takes, if there is one.</summary>
    public string Caught { get; init; } = "";

    public Term? Receiver { get; init; }

    public Term[] Arguments { get; init; } = [];

    public Condition[] Conditions { get; init; } = [];

    /// <summary>What may be changed before it.</summary>
    public Effect[] Effects { get; init; } = [];

    /// <summary>What is changed only after it has returned. The value is <see cref="Term.Everything"/> if it is worked out, or else null.</summary>
    public Effect[] LaterEffects { get; init; } = [];

    /// <summary>Why a recursion through this call cannot end, where the IL alone shows that.</summary>
    public Flaw? Proof { get; init; }

    public IEnumerable<Term> Operands => Receiver is null ? Arguments : Arguments.Prepend(Receiver);

    public bool Has(CallTraits traits) => (Traits & traits) == traits;
}

/// <summary>What the weaver saw in one method's body. The woven assembly and the trace store it alike.</summary>
/// <param name="Sites">The call sites, which records number from 1.</param>
/// <param name="Flaws">What would give a wrong answer, if a run bears it out.</param>
/// <param name="Throws">The names of the exceptions that it throws on purpose.</param>
/// <param name="IsPure">Whether it is known to have no side effects.</param>
internal sealed record MethodFacts(CallSite[] Sites, Flaw[] Flaws, string[] Throws, bool IsPure)
{
    public const int MostSites = byte.MaxValue;
    public const int MostBytes = ushort.MaxValue;

    public static readonly MethodFacts None = new([], [], [], IsPure: false);

    /// <summary>The full names of the types whose initializers have run by the time that it has made a recursive call.</summary>
    public string[] Initialized { get; init; } = [];

    /// <summary>Its calls of other recursive methods, from which control does not come back to it.</summary>
    public (string Target, int Line)[] SideCalls { get; init; } = [];

    /// <summary>The counters that a round may add to, and that no code which a recursion can run reads otherwise.</summary>
    public Field[] Tallies { get; init; } = [];

    /// <summary>All that its calls test and pass, and what that is made from.</summary>
    public IEnumerable<Term> Terms
    {
        get
        {
            var seen = new HashSet<Term>();
            var pending = new Stack<Term>(
                Sites.SelectMany(site =>
                    site.Conditions.Select(one => one.Test)
                        .Concat(site.Operands)
                        .Concat(site.Effects.Select(one => one.Value))
                )
            );
            while (pending.Count > 0)
            {
                if (pending.Pop() is var term && seen.Add(term))
                {
                    term.PushInputs(pending);
                    yield return term;
                }
            }
        }
    }

    /// <summary>The static fields among those.</summary>
    public Field[] Statics =>
        field ??= [
            .. Terms
                .Where(term => term is { Kind: TermKind.Member, Parts: [] })
                .Select(term => term.Field)
                .OfType<Field>()
                .Distinct(),
        ];

    /// <summary>The line of the first call site that has one.</summary>
    public int? FirstCallLine => Array.Find(Sites, site => site.Line > 0)?.Line;

    public CallSite? Site(int number) =>
        number >= 1 && number <= Sites.Length ? Sites[number - 1]
        : Sites.Length == 1 ? Sites[0]
        : null;
}

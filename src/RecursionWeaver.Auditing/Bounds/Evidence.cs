using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>What is known of the steps of one group of methods. One thread uses it.</summary>
internal sealed class Evidence(Readings readings, Calls calls, Writers writers)
{
    /// <summary>No limit is looked for that holds in a larger group.</summary>
    public const int MostMethods = 300;

    /// <summary>So many rounds are taken to fit any stack.</summary>
    public const int SurelyFits = 256;

    private const int MostCallers = 40;

    private readonly Dictionary<(SourceMethod, Argument), bool> givenOwn = [];
    private readonly Dictionary<Step, Passing> passings = [];
    private readonly Dictionary<SourceMethod, Room?> guards = [];

    public Readings Readings => readings;

    public Writers Writers => writers;

    public Ranges Ranges { get; } = new(readings, calls, writers);

    public Passing this[Step step] =>
        passings.TryGetValue(step, out var known) ? known : passings[step] = new(step, readings);

    /// <summary>What has made sure of room on the stack whenever a step is taken, if anything has.</summary>
    public Room? RoomOn(Step step) =>
        (guards.TryGetValue(step.From, out var guard) ? guard : guards[step.From] = WovenGuard.In(step.From))
        ?? (this[step].Detached is { } at ? new Room(RoomKind.OtherThread, at) : null)
        ?? this[step].Facts.Select(fact => RoomIn(fact, step.From)).FirstOrDefault(room => room is not null);

    public Room? RoomIn(Value fact, SourceMethod method) =>
        fact switch
        {
            Room room => room,
            Operation { Op: Op.And } both => RoomIn(both.Left, method) ?? RoomIn(both.Right, method),
            Operation either => (RoomIn(either.Left, method), RoomIn(either.Right, method)) switch
            {
                ({ } left, var right) when right is not null || Ranges.IsFalse(either.Right, method) => left,
                (null, { } right) when Ranges.IsFalse(either.Left, method) => right,
                _ => null,
            },
            _ => null,
        };

    public IEnumerable<Step> CallsOf(SourceMethod callee) =>
        calls.Callers(callee, Certainty.Possible).SelectMany(caller => calls.Between(caller, callee));

    public bool Counts(Step step) => !calls.Guesses.IsIdle(step) && !IsOnBehalf(step);

    /// <summary>
    /// Whether a step only calls a delegate for the method that has just made it, as LINQ or a helper such as
    /// <c>Retry(() => …)</c> does. The step at which the delegate is made stands for that call.
    /// </summary>
    private bool IsOnBehalf(Step step)
    {
        if (step.Certainty == Certainty.Certain)
        {
            return false;
        }

        return this[step].Invoked is Argument parameter
            ? (
                givenOwn.TryGetValue((step.From, parameter), out var known)
                    ? known
                    : givenOwn[(step.From, parameter)] = IsAlwaysMadeForIt(parameter, step.From)
            )
            : this[step].GivesOwnDelegate && !step.To.Definition.IsVirtual;
    }

    public SourceLine? RethrowOn(IEnumerable<Step> steps) =>
        steps
            .Select(step => FrameSize.RethrowAround(step, readings.Program))
            .FirstOrDefault(place => place is not null);

    /// <summary>An estimate of how many rounds of a cycle fit a stack of 1 MB.</summary>
    public int DepthOn1MB(List<Step> cycle) =>
        Math.Max(1, FrameSize.Usable / cycle.Sum(step => FrameSize.Of(step, this[step], readings.Program.Types)));

    private bool IsAlwaysMadeForIt(Argument parameter, SourceMethod helper) =>
        calls.Callers(helper, Certainty.Possible).Take(MostCallers + 1).ToList() is { Count: <= MostCallers } callers
        && callers
            .SelectMany(caller => calls.Between(caller, helper))
            .All(step => this[step].Translate(parameter) is MethodPointer or Constant);
}

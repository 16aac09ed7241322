using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Queries;

/// <summary>
/// The condition of <c>--where</c>. A comparison is neither true nor false of a call that lacks one of its values, and
/// nor is its negation.
/// </summary>
internal sealed class Condition
{
    private readonly ConditionParser text;
    private readonly TraceNames names;
    private readonly Operands operands;

    /// <summary>The comparisons that could not be made for some call, and whether the trace lacked a value there.</summary>
    private readonly Dictionary<string, bool> undecided = [];

    /// <summary>The comparisons of which some call lacked a value, and those that were made for some call.</summary>
    private readonly HashSet<string> lacking = [],
        decided = [];
    private readonly Func<TracedMethod, Truth> bind;
    private (TracedMethod Method, Truth Holds)[] bound = [];

    /// <exception cref="BadInputException">It is no condition, or names something that the trace does not have.</exception>
    public Condition(string given, TraceFile trace)
    {
        (text, names) = (new ConditionParser(given), new TraceNames(trace.Definitions));
        operands = new Operands(text, names);
        bind = Compile(text.Parse());
    }

    private delegate bool? Truth(in CallView call);

    /// <summary>What the user should know about the answer, once all calls have been tested.</summary>
    public IEnumerable<string> Remarks =>
        undecided
            .Select(one =>
                $"`{one.Key}` could not be tested for some calls, which therefore do not match: "
                + (
                    one.Value
                        ? "the value is redacted, or was not recorded. Objects are recorded with their contents under --capture snapshot."
                        : "its two sides cannot be compared there."
                )
            )
            .Concat(
                lacking
                    .Except(undecided.Keys)
                    .Except(decided)
                    .Select(one =>
                        $"`{one}` could not be tested for any call that came to it, since none has both its values."
                    )
            )
            .Concat(
                operands.Shadowed.Select(name =>
                    $"`{name}` is an argument of some methods, and means that there. `call.{name}` is always that of the call."
                )
            );

    public bool Holds(in CallView call)
    {
        var (method, index) = (call.Method, call.Method.Index);
        if (index >= bound.Length || bound[index].Method != method)
        {
            Array.Resize(ref bound, Math.Max(bound.Length, index + 1));
            bound[index] = (method, bind(method));
        }

        return bound[index].Holds(call) == true;
    }

    private Func<TracedMethod, Truth> Compile(Syntax syntax) =>
        syntax switch
        {
            Syntax.Not not => Negated(Compile(not.Operand)),
            Syntax.Pair { Operator: "&&" or "||" } pair => Joined(
                Compile(pair.Left),
                Compile(pair.Right),
                decisive: pair.Operator == "||"
            ),
            Syntax.Pair { Operator: "!=" } pair => Negated(Compile(pair with { Operator = "==" })),
            Syntax.Pair { Operator: "==" } pair => OfWord(pair.Left, pair.Right)
                ?? OfWord(pair.Right, pair.Left)
                ?? Compared(pair),
            Syntax.Pair pair => Compared(pair),
            _ => Compared(new(syntax, "==", new Syntax.Literal(true)) { Text = syntax.Text }),
        };

    private static Func<TracedMethod, Truth> Negated(Func<TracedMethod, Truth> inner) =>
        method =>
        {
            var holds = inner(method);
            return (in call) => !holds(call);
        };

    private static Func<TracedMethod, Truth> Joined(
        Func<TracedMethod, Truth> left,
        Func<TracedMethod, Truth> right,
        bool decisive
    ) =>
        method =>
        {
            var (first, second) = (left(method), right(method));
            return (in call) =>
                first(call) is var one && one == decisive ? decisive
                : decisive ? one | second(call)
                : one & second(call);
        };

    private Func<TracedMethod, Truth> Compared(Syntax.Pair pair)
    {
        var (left, right) = operands.Of(pair);
        var (least, most) = pair.Operator switch
        {
            "<" => (-1, -1),
            "<=" => (-1, 0),
            "==" => (0, 0),
            ">=" => (0, 1),
            _ => (1, 1),
        };
        var (wasDecided, wasLacking) = (false, false);
        bool? OfOthers(Operand one, Operand other)
        {
            var answer =
                pair.Operator == "==" ? Comparison.AreEqual(one, other)
                : Comparison.Order(one, other) is { } order ? order >= least && order <= most
                : null;
            if (answer is null && (one.IsAbsent || other.IsAbsent))
            {
                wasLacking = wasLacking || lacking.Add(pair.Text);
            }
            else if (answer is null)
            {
                undecided.TryAdd(
                    pair.Text,
                    !one.IsKnown || !other.IsKnown || one.Value?.IsCut == true || other.Value?.IsCut == true
                );
            }

            return answer;
        }

        return method =>
        {
            var (first, second) = (left(method), right(method));
            return (in call) =>
            {
                var (one, other) = (first(call), second(call));
                var answer =
                    one.Value is null && other.Value is null
                        ? one.Integer.CompareTo(other.Integer) is var order && order >= least && order <= most
                        : OfOthers(one, other);
                wasDecided = wasDecided || (answer is not null && decided.Add(pair.Text));
                return answer;
            };
        };
    }

    /// <summary>A method or an outcome is named by a word, with or without quotes. Any other word is for an argument of that name.</summary>
    private Func<TracedMethod, Truth>? OfWord(Syntax subject, Syntax given)
    {
        var word = given is Syntax.Literal { Value: string or char } quoted ? $"{quoted.Value}" : given.Text;
        var (sure, letters) = (operands.OfEveryCall(subject), word.Split('.')[^1].Replace("-", ""));
        switch (sure ?? subject.Text)
        {
            case "method" when names.Methods.Any(name => TracedMethod.IsNamed(name, word)):
                return method =>
                {
                    var isNamed = method.IsNamed(word);
                    return (in _) => isNamed;
                };
            case "outcome"
                when letters.All(char.IsLetter) && Enum.TryParse(letters, ignoreCase: true, out CallOutcome outcome):
                return _ => (in call) => call.Outcome is null ? null : call.Outcome == outcome;
            case "method" when sure is not null:
                throw text.Fault(
                    given.Start,
                    $"no method in the trace is named {SafeText.Quote(word)}.{TraceNames.Nearest(word, names.Methods)}"
                );
            case "outcome" when sure is not null:
                throw text.Fault(given.Start, $"an outcome is one of {string.Join(", ", Variables.OutcomeWords)}.");
            default:
                return null;
        }
    }
}

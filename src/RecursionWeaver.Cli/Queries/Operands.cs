using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Cli.Queries;

/// <summary>Checks the values that a condition names, and makes what reads them from the calls of a method.</summary>
internal sealed class Operands(ConditionParser text, TraceNames names)
{
    private static readonly Dictionary<string, object> Limits = new()
    {
        ["int.MinValue"] = int.MinValue,
        ["int.MaxValue"] = int.MaxValue,
        ["long.MinValue"] = long.MinValue,
        ["long.MaxValue"] = long.MaxValue,
        ["double.PositiveInfinity"] = double.PositiveInfinity,
        ["double.NegativeInfinity"] = double.NegativeInfinity,
    };

    /// <summary>The names that were used which every call has, and which are also those of arguments.</summary>
    public SortedSet<string> Shadowed { get; } = new(StringComparer.Ordinal);

    /// <summary>Which of the things that every call has this is, if it can be nothing else.</summary>
    public string? OfEveryCall(Syntax syntax)
    {
        var word = syntax switch
        {
            Syntax.Name name when !names.Arguments.Contains(name.Word) => name.Word,
            Syntax.Part { Owner.Text: Variables.Qualifier, IsItem: false } part => part.Key.Text,
            _ => "",
        };
        return Variables.OfEveryCall.Contains(word) ? word : null;
    }

    public (Func<TracedMethod, OperandOf> Left, Func<TracedMethod, OperandOf> Right) Of(Syntax.Pair pair)
    {
        Syntax[] sides = [pair.Left, pair.Right];
        return
            sides.Any(side => OfEveryCall(side) == "duration")
            && sides.FirstOrDefault(side => side is Syntax.Literal { IsTime: false, Value: not 0L }) is { } bare
            ? throw text.Fault(bare.Start, "a time needs its unit, as in 5ms. The units are ns, us, ms, s and min.")
            : (Compile(pair.Left), Compile(pair.Right));
    }

    private static Func<TracedMethod, OperandOf> Constant(object? value)
    {
        var constant = Variables.Constant(Operand.OfConstant(value));
        return _ => constant;
    }

    private Func<TracedMethod, OperandOf> Compile(Syntax syntax) =>
        syntax switch
        {
            _ when OfEveryCall(syntax) is { } name => method => Variables.OfCall(method, name),
            Syntax.Literal literal => Constant(literal.Value),
            Syntax.Name name => Named(name),
            Syntax.Part when Limits.TryGetValue(syntax.Text, out var limit) => Constant(limit),
            Syntax.Part part
                when !names.Arguments.Contains(part.Owner.Text)
                    && names.EnumMembers.TryGetValue(part.Text, out var member) => Constant(member),
            Syntax.Part part => Part(part),
            _ => throw text.Fault(
                syntax.Start,
                "this is a condition, where a value is needed. Write !(a == b), and a < b && b < c."
            ),
        };

    private Func<TracedMethod, OperandOf> Named(Syntax.Name syntax)
    {
        var name = syntax.Word;
        if (!names.Arguments.Contains(name))
        {
            var known = names
                .Arguments.Where(one => one is not ['<', ..])
                .Concat(Variables.OfEveryCall)
                .Concat(names.EnumMembers.Keys);
            var hint =
                names.Members.Contains(name) && names.Arguments.Contains("this")
                    ? $" For a field, write this.{name}."
                    : "";
            throw text.Fault(
                syntax.Start,
                $"no call in the trace has an argument named '{name}'.{TraceNames.Nearest(name, known)}{hint}"
            );
        }

        return method =>
        {
            var argument = Variables.Argument(method, name);
            Shadowed.UnionWith(argument is null ? [] : Variables.OfEveryCall.Intersect([name]));
            return argument ?? Variables.OfCall(method, name);
        };
    }

    private Func<TracedMethod, OperandOf> Part(Syntax.Part part)
    {
        var (owner, key, field) = (
            Compile(part.Owner),
            part.IsItem ? Compile(part.Key) : null,
            (part.Key as Syntax.Name)?.Word
        );
        if (key is null && !names.Members.Contains(field!))
        {
            throw text.Fault(
                part.Key.Start,
                $"no object in the trace has a field named '{field}'.{TraceNames.Nearest(field!, names.Members)} A property that computes its value is never recorded."
                    + (names.HasSnapshots ? "" : " The fields of a class are recorded under --capture snapshot.")
            );
        }

        return method =>
        {
            var (read, index) = (owner(method), key?.Invoke(method));
            return (in call) =>
                read(call) is var whole && part.PassesNull && whole.Value?.Kind == ValueKind.Null ? whole
                : index is null ? whole.Member(field!)
                : whole.Item(index(call));
        };
    }
}

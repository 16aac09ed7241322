namespace RecursionWeaver.Metadata;

/// <summary>Words a flaw, alike for the build, <c>scan</c>, the exception and <c>diagnose</c>.</summary>
internal static class FlawWords
{
    public static (string Message, string Advice) Of(Flaw flaw)
    {
        string Name(int index) => flaw.Names.ElementAtOrDefault(index) ?? "";

        var (a, b, c) = (Name(0), Name(1), Name(2));
        var round = $"{a} calls {string.Join(", which calls ", flaw.Names.Skip(2))}, on every path.";
        var property =
            $"The {a} of {b} {(a == "getter" ? "reads" : "sets")} `{b}` itself, so it calls itself on every path.";
        var dropped = $"The result of the recursive call to {a} is thrown away.";
        const string Accessor = "Use what was meant in place of the property, such as a field that holds the value.";
        const string UseIt = "Return it, or test it and return it when it has found something.";
        return flaw.Slip switch
        {
            Slip.NoBaseCase => (
                $"{a} calls itself on every path: no base case comes before the call.",
                "Add a base case that returns before this call, or call the method that was meant."
            ),
            Slip.SameOnEveryPath => (
                $"{a} calls itself on every path, with the same arguments.",
                "If another member was meant, call that. If not, test for the base case, and take a step toward it, before the call."
            ),
            Slip.NothingConsumed => (
                $"{a} calls itself on every path, with the same arguments, before it has consumed or changed anything.",
                "Call the method that was meant, or test for the base case and take a step toward it before the call. In a grammar, turn left recursion into a loop."
            ),
            Slip.PropertyForField => (property, $"Did you mean the field `{c}`?"),
            Slip.PropertyForBase => (property, $"Did you mean `base.{b}`?"),
            Slip.PropertyItself => (property, Accessor),
            Slip.OperatorTestsNull => (
                $"`{a}` calls this very operator, on every path.",
                $"Test for null with `{b} is null`, which calls no operator."
            ),
            Slip.OperatorItself => (
                $"{(a.Length > 0 ? $"`{a}`" : "This conversion")} calls this very operator, on every path.",
                "Work on the operands' fields, not on the operands themselves."
            ),
            Slip.ConstructorItself => (
                $"The constructor of {a} makes another {a}, on every path.",
                "Create the inner object only when it is needed, or make its field static."
            ),
            Slip.OverrideItself => ($"This {a} calls itself on every path, not the base class's {b}.", $"Call `{c}`."),
            Slip.OverloadItself => (
                $"This call binds to the same overload, {a}, on every path.",
                c.Length == 0
                    ? "Call the method that was meant. The arguments and type arguments decide which overload is reached."
                    : $"Call the method that was meant. To reach one of the base class, put `{c}` before the call."
            ),
            Slip.Round => (round, "Give one of these methods a case in which it does not call the next."),
            Slip.RoundOfConstructors => (
                $"Each constructor makes the other's type. {round}",
                "Make one of the objects first and pass it to the other, or create it when it is first used."
            ),
            Slip.RoundOfSetters => (
                $"Each setter sets the other. {round}",
                "Write the other property's field directly, or return early when the value has not changed."
            ),
            Slip.RoundThroughBase => (
                $"{round} The base class's call comes back to this override.",
                $"To run the base class's own version, call `{b}`."
            ),
            Slip.OldValuePassed => (
                $"`{a}{b}{b}` passes the old value, so every call gets the same `{a}`.",
                $"Pass `{a} {b} 1`."
            ),
            Slip.ContainerPassed => (
                $"{a} passes its own parameter `{b}` on, not the variable of the loop over `{c}`.",
                "Pass the loop's variable."
            ),
            Slip.AccessorUnchanged => (
                $"The {(a == "getter" ? "getter reads" : "setter assigns to")} {(b.Length == 0 ? "the indexer" : $"the property `{b}`")} itself, with nothing changed, and so calls itself.",
                Accessor
            ),
            Slip.AllUnchanged => (
                $"{a} calls itself with {(b.Length > 0 ? $"{b} unchanged" : "nothing changed")}, so the inner call does just what this one did.",
                "If another member was meant, call that. If not, pass a smaller problem, or change what is tested before the call."
            ),
            Slip.TestedUnchanged => (
                $"{a} passes {b} on unchanged, and tests nothing else, so the base case never comes nearer.",
                $"Move {b} toward the base case in this call."
            ),
            Slip.QueryReadsItself => (
                $"The query is lazy, so this lambda reads the variable `{a}` when that already holds the query itself. Running the query runs it again.",
                $"Compute what the lambda needs before the query, or end the query with `.ToList()` before it is assigned to `{a}`."
            ),
            Slip.ResultDropped => (dropped, UseIt),
            Slip.ResultNotStored => (dropped, $"Store it: `{b} = {a}(…)`."),
            Slip.OnlyEffectDropped => ($"{dropped} The call changes nothing else.", UseIt),
            Slip.FieldAsLocal => (
                $"The field `{a}` is used as a local: it is set here and read after the call on line {b}, and that inner call overwrites it.",
                $"Make `{a}` a local variable."
            ),
            Slip.NeverReset => (
                $"The static field `{a}` is added to and returned, and is never reset, so it keeps its value from one outermost call to the next.",
                "Pass the running value as an argument, or build it from the results."
            ),
            Slip.NotUndone => (
                $"`{a}` on line {b} is never undone, so the change is left behind for the next recursive call.",
                "If this is backtracking, undo the change after the call."
            ),
            Slip.PartialKey => (
                $"The cache `{a}` leaves `{b}` out of its key, though `{b}` changes from call to call.",
                $"Make `{b}` a part of the key."
            ),
            Slip.WrapsAround => (
                $"The result of {a} no longer fits in {b}, and wraps around.",
                "Use a wider type, such as long or BigInteger, or put the arithmetic in a `checked` block."
            ),
            _ => (a, b),
        };
    }
}

namespace RecursionWeaver.Metadata;

/// <summary>Turns the names that compilers generate back into the names that authors wrote.</summary>
internal static class SourceNames
{
    private const string TopLevel = "<Main>$";
    private const string Lambda = "lambda";
    private const string BasicStateMachine = "VB$StateMachine_";

    /// <summary>Empty for a closure, state machine or extension block, none of which an author names.</summary>
    public static string OfType(string name)
    {
        // A file-local type is <File>F{checksum}__Name.
        if (
            name.Length > 0
            && name[0] == '<'
            && name.IndexOf(">F", StringComparison.Ordinal) is > 1 and var mark
            && name.IndexOf("__", mark, StringComparison.Ordinal) is > 0 and var end
        )
        {
            name = name.Substring(end + 2);
        }

        if (name.Length == 0 || name[0] == '<' || Starts(name, "VB$") || Starts(name, "_Closure$"))
        {
            return "";
        }

        return name.IndexOf('`') is >= 0 and var arity ? name.Substring(0, arity) : name;
    }

    public static string OfField(string name)
    {
        if (name is "<>4__this" or "$VB$Me")
        {
            return "this";
        }

        if (Starts(name, "$VB$Local_"))
        {
            return name.Substring("$VB$Local_".Length);
        }

        return name.IndexOf('>') is > 1 and var end && name[0] == '<' ? name.Substring(1, end - 1) : name.TrimEnd('@');
    }

    public static bool IsLambda(string name) => name.EndsWith(Lambda, StringComparison.Ordinal);

    /// <summary>The metadata name of the method that a C# lambda or local function was written in.</summary>
    public static string? EnclosingMethod(string name) =>
        name != TopLevel && name.Length > 0 && name[0] == '<' && ClosingBracket(name) is > 0 and var end
            ? name.Substring(1, end - 1)
            : null;

    public static string? StateMachineOwner(string type)
    {
        if (Starts(type, BasicStateMachine))
        {
            return OfType(type.Substring(type.IndexOf('_', BasicStateMachine.Length) + 1));
        }

        // C# writes the dots of an explicit implementation as dashes here.
        return EnclosingMethod(type) is { Length: > 0 } owner && Starts(type.Substring(owner.Length + 2), "d")
            ? owner.Replace('-', '.')
            : null;
    }

    private static string OfMember(string name, string type)
    {
        if (EnclosingMethod(name) is { } enclosing)
        {
            var rest = name.Substring(enclosing.Length + 2);
            var own = Starts(rest, "g__") ? rest.Substring(3).Split('|')[0] : Lambda;
            return enclosing is TopLevel or "" ? own : $"{OfMember(enclosing, type)}.{own}";
        }

        return name switch
        {
            TopLevel => "Main",
            ".ctor" or ".cctor" => type,
            _ when Starts(name, "_Lambda$") => Lambda,
            _ => WithoutAccessor(name.Substring(name.LastIndexOf('.') + 1)),
        };
    }

    private static string WithoutAccessor(string name) => Starts(name, "get_") ? name.Substring(4) : name;

    private static int ClosingBracket(string name)
    {
        var open = 0;
        for (var index = 0; index < name.Length; index++)
        {
            open += name[index] switch
            {
                '<' => 1,
                '>' => -1,
                _ => 0,
            };
            if (open == 0)
            {
                return index;
            }
        }

        return -1;
    }

    private static bool Starts(string text, string prefix) => text.StartsWith(prefix, StringComparison.Ordinal);

    /// <summary>A type, for naming its methods.</summary>
    internal sealed class Owner
    {
        private readonly string prefix;
        private readonly string type;
        private readonly string? machineOf;

        /// <param name="space">The namespace, which may be empty.</param>
        /// <param name="types">The metadata names of the type and those around it, outermost first.</param>
        public Owner(string? space, IReadOnlyList<string> types)
        {
            var written = types.Select(OfType).Where(name => name.Length > 0).ToList();
            prefix = string.Concat(
                written.Prepend(space ?? "").Where(name => name.Length > 0).Select(name => $"{name}.")
            );
            type = written.LastOrDefault() ?? "";
            machineOf = StateMachineOwner(types[types.Count - 1]);
        }

        public (string Full, string Short) NameOf(string method)
        {
            var member = OfMember(machineOf ?? method, type);
            return (prefix + member, IsLambda(member) ? member : member.Substring(member.LastIndexOf('.') + 1));
        }
    }
}

using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Puts each clue into English.</summary>
internal sealed class ClueWords(ValueWords values)
{
    public string Of(Clue clue) =>
        clue switch
        {
            LateWrite late =>
                $"{Term(late.Tested)} is tested {Where(late.Exit, clue)}, but is written here only after the call that never returns.",
            FailedLookup failed => Of(failed),
            IdleLimit idle => $"{values.Of(idle.Counter)}, and no way out was seen to depend on this test.",
            Reset reset =>
                $"{values.Of(reset.Tested)} where it is tested {Where(reset.Exit, clue)}. Each round starts it afresh from a constant here.",
            LostWrite lost =>
                $"Each round sets `{lost.Store.FieldWritten!.Name}` to {values.Label(lost.Store.Seen!)} {(lost.At == lost.Store.Operation ? "here" : $"from here, in {lost.Store.Call.Routine.ShortName}")}, and {values.Of(lost.Tested)} where it is tested {Where(lost.Exit, clue)}.",
            NotANumber made =>
                $"This gives {values.Label(made.First.Seen!)}, and so {Term(made.Tested)} is NaN where it is tested {Where(made.Exit, clue)}.",
            NextValue { Store: var store } =>
                $"This makes what the next round is given{(store.Seen is null ? "" : $": {values.Of(store, $"`{store.Operation.Name}`")}")}.",
            SkippedLimit skipped =>
                $"{skipped.Other.ShortName} passes the limit in {skipped.Limit.ShortName}. The round goes through {skipped.Own.ShortName}, and does not.",
            Refill refill =>
                $"Each round makes a new {refill.Item.Seen!.Type} here and adds it to {Term(refill.Collection)}, which is tested {Where(refill.Exit, clue)}.",
            Untaken { Exit: var exit } =>
                $"{(exit.Leaves ? "This way out is not taken" : "This test chooses the way round")}{After(": ", values.Of(exit))}.",
            NextCall { Link: { } link } => $"This call goes on with {Term(link)}, which {values.Of(link, "").Trim()}.",
            NextCall next => $"This call carries the recursion on{After(": ", values.Arguments(next.Call))}.",
            Provenance origin =>
                $"{(origin.Value.Kind == SeenKind.Collection ? origin.Value.Type : values.Label(origin.Value))} was {(origin.IsMaking ? "made" : "stored")} here{(origin.IsEarly ? ", before the recursion began" : "")}. The round reads it as {Term(origin.Read)}{(Term(origin.Read) == "`this`" ? $", in {origin.Read.Call.Routine.ShortName}" : "")}.",
            _ => throw new ArgumentException($"{clue.GetType().Name} has no words."),
        };

    public static string After(string lead, string text) => text.Length > 0 ? lead + text : "";

    private static string Where(Exit exit, Clue from) =>
        exit.Test.Operation.Statement is not { Document: { } file } at ? $"in {exit.Test.Call.Routine.ShortName}"
        : file.Url == from.At.Statement.Document?.Url ? $"on line {at.Line}"
        : $"at {SafeText.Position(file.Url, at.Line)}";

    private string Term(Node node) => values.Term(node);

    private string Of(FailedLookup failed)
    {
        var (collection, key) = (Term(failed.Lookup.Inputs[0]), failed.Lookup.Inputs[1]);
        return failed.Fault switch
        {
            LookupFault.CollectionIsNew =>
                $"{collection} is made anew here in each round, and {Term(key)} is never found in it.",
            LookupFault.KeyIsNew => $"{values.Of(key)}, and is never found in {collection}.",
            LookupFault.KeyIsRemoved =>
                $"Each round removes from {collection} here, before the call, and {Term(key)} is never found in it.",
            LookupFault.OtherKeyIsAdded =>
                $"What is added to {collection} here is not the {Term(key)} that is looked for: {values.Of(key)}.",
            LookupFault.KeyIsNeverAdded =>
                $"{values.Of(key)}, is never found in {collection}, and no round was seen to add it.",
            _ => $"{Term(key)} is in {collection} already, and the recursion goes on all the same.",
        };
    }
}

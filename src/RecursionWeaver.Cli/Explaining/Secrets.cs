extern alias Weaver;
using System.Text.RegularExpressions;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;
using Redaction = Weaver::RecursionWeaver.Metadata.Redaction;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>The values that an explanation withholds: those with a redacted name, and what is computed from them.</summary>
internal sealed partial class Secrets
{
    private readonly Redaction redaction;
    private readonly HashSet<Node> nodes = [];
    private readonly HashSet<long> keys = [];
    private readonly bool hidesAll;

    public Secrets(Rounds rounds, ProbedCode code)
    {
        (redaction, hidesAll) = (
            Redaction.Of(code.Redact),
            rounds.Shown.Exists(call => code.Private.Contains(call.Routine.Name))
        );
        var all = rounds.Replay.Calls.SelectMany(call => call.Nodes).OrderBy(node => node.Time).ToList();
        var named = all.Select(node => node.Operation)
            .Distinct()
            .Where(one => (one.Name is { } name && redaction.Hides(name)) || code.Private.Contains(one.Routine.Name))
            .ToHashSet();
        foreach (var node in all)
        {
            var parameters = node.Operation.Target is { HasParameters: true } target ? target.Parameters.Reverse() : [];
            foreach (
                var (_, argument) in parameters
                    .Zip(node.Inputs.Reverse())
                    .Where(pair => redaction.Hides(pair.First.Name))
            )
            {
                Add(argument);
            }

            // In a collection, the key is the name.
            var isUnderKey =
                node
                    is
                {
                    Operation.Callee: not null,
                    Inputs: [
                    { Seen.HasIdentity: true },
                    { Seen: { Kind: SeenKind.Text or SeenKind.Plain } key },
                            ..,
                        ]
                }
                && redaction.Hides(key.Label.Trim('"'));
            if (named.Contains(node.Operation) || isUnderKey || node.Seen?.Kind == SeenKind.Redacted)
            {
                Add(node);
                node.Inputs.Skip(2).Take(isUnderKey ? 1 : 0).ToList().ForEach(Add);
            }
        }

        // A call's result comes after the call itself, so it takes a second pass to reach what is made from it.
        foreach (var node in all.Concat(all).Where(_ => nodes.Count > 0))
        {
            if (
                node.Handovers()
                    .Skip(1)
                    .Take(1)
                    .Concat(node.Inputs)
                    .Select(one => one.IsOutput ? one.Inputs[0] : one)
                    .Any(one =>
                        nodes.Contains(one)
                        || (one.Seen is { Kind: not SeenKind.Number } seen && keys.Contains(seen.Key))
                    )
            )
            {
                Add(node);
            }
        }
    }

    public bool Hides(Seen value) =>
        value.Kind is not (SeenKind.Null or SeenKind.Flag) && (hidesAll || keys.Contains(value.Key));

    /// <summary>A line that has a redacted name loses its literals.</summary>
    public string Masked(string source) =>
        Word().Matches(source).Any(word => redaction.Hides(word.Value)) ? Literal().Replace(source, "\"…\"") : source;

    [GeneratedRegex(@"\w+")]
    private static partial Regex Word();

    [GeneratedRegex(@"""(\\.|[^""\\])*""?")]
    private static partial Regex Literal();

    private void Add(Node node)
    {
        nodes.Add(node);
        if (node.Seen is { Kind: not (SeenKind.Null or SeenKind.Flag) } seen)
        {
            keys.Add(seen.Key);
        }
    }
}

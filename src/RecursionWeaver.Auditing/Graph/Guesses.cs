using System.Collections.Concurrent;
using Mono.Cecil;

namespace RecursionWeaver.Auditing.Graph;

/// <summary>
/// The call graph takes a library's class to call any of its virtual methods, which is right for a guard. A report needs more,
/// since every override that calls <c>base</c> would be a recursion. So this reads the library's code.
/// </summary>
internal sealed class Guesses(AnalysedProgram program, Calls calls)
{
    private const int MostMethodsRead = 400;

    private readonly ConcurrentDictionary<MethodDefinition, HashSet<(string, int)>?> called = [];

    /// <summary>Whether a step that the graph only guesses is no way round for input.</summary>
    public bool IsIdle(Step step)
    {
        if (step.Certainty == Certainty.Certain || step.Index < 0)
        {
            return false;
        }

        using var code = step.From.BorrowCode();
        var instruction = step.From.Logic.Body.Instructions[step.Index];
        if (instruction.Operand is not MethodReference callee || program.Types.Resolve(callee) is not { } definition)
        {
            return false;
        }

        // A delegate that is made at run time is taken to reach any method.
        if (step.Certainty == Certainty.Loose && program.Types.InvokesDelegate(callee))
        {
            return !calls
                .Incoming[step.To.Index]
                .Any(edge => edge.Node < program.Methods.Count && edge.Certainty == Certainty.Possible);
        }

        // Nearly every class that disposes of something can be disposed of itself.
        var (owner, target) = (definition.DeclaringType, step.To.Definition);
        return (
                step.Certainty == Certainty.Loose
                && (owner.IsFramework("System", "IDisposable") || owner.IsFramework("System", "IAsyncDisposable"))
            )
            || (
                definition is { HasThis: true, HasBody: true }
                && !program.Contains(definition.Module)
                && (instruction.OpCode.Code == Mono.Cecil.Cil.Code.Call || definition.Name != target.Name)
                && target.IsVirtual
                && program.Types.Of(owner) is { IsObject: false } known
                && program.Types.Of(target.DeclaringType).IsA(known)
                && called.GetOrAdd(definition, CalledOnReceiver)?.Contains((target.Name, target.ParameterCount()))
                    == false
            );
    }

    /// <summary>The virtual methods that it calls, itself or through the methods that are given its receiver.</summary>
    /// <returns>Null where those are too many to read.</returns>
    private HashSet<(string, int)>? CalledOnReceiver(MethodDefinition start)
    {
        var receiver = program.Types.Of(start.DeclaringType);
        bool MayBeReceiver(TypeReference type) =>
            program.Types.Of(type) is { IsObject: false } known && known.IsRelatedTo(receiver);

        var (names, seen) = (new HashSet<(string, int)>(), new HashSet<MethodDefinition> { start });
        for (var pending = new Queue<MethodDefinition>(seen); pending.TryDequeue(out var method);)
        {
            foreach (
                var callee in method
                    .Body.Instructions.Select(one => one.Operand)
                    .OfType<MethodReference>()
                    .Select(program.Types.Resolve)
                    .OfType<MethodDefinition>()
            )
            {
                var isOwn = callee.HasThis && MayBeReceiver(callee.DeclaringType);
                names.UnionWith(isOwn && callee.IsVirtual ? [(callee.Name, callee.ParameterCount())] : []);
                if (
                    (isOwn || callee.Parameters.Any(one => MayBeReceiver(one.ParameterType)))
                    && !program.Contains(callee.Module)
                    && seen.Add(callee)
                )
                {
                    var overrides =
                        callee.IsVirtual && !isOwn
                            ? callee
                                .Module.GetTypes()
                                .SelectMany(type => type.Methods)
                                .Where(other => other.IsVirtual && other.Name == callee.Name && seen.Add(other))
                            : [];
                    overrides.Append(callee).Where(one => one.HasBody).ToList().ForEach(pending.Enqueue);
                }
            }

            if (seen.Count > MostMethodsRead)
            {
                return null;
            }
        }

        return names;
    }
}

using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Emits invariants and breakpoints: <c>if (Checks.Begin(recorder)) Checks.Requires(Predicate(…), …);</c>
/// </summary>
/// <param name="planned">The method.</param>
/// <param name="recorder">Pushes the recorder.</param>
internal sealed class PredicateEmitter(PlannedMethod planned, Func<Il, Il> recorder)
{
    private readonly RuntimeApi api = planned.Api;

    public Il AtEntry(CallSources sources)
    {
        var il = new Il();
        if (planned.Plan.BreakAtDepth is { } depth)
        {
            var isThatDepth = recorder(new Il()).Call(api.Depth).Number(depth).Op(OpCodes.Ceq);
            il.Then(When(api.BeginBreak, BreakIf(recorder(isThatDepth))));
        }

        foreach (var predicate in planned.Plan.Predicates)
        {
            il.Then(predicate.Kind == PredicateKind.Ensures ? null : AtEntry(predicate, sources));
        }

        return il;
    }

    public Il? AtExit(CallSources sources, ValueSource? result)
    {
        if (planned.Plan.Ensures is not { } ensures)
        {
            return null;
        }

        var draft = new ValueEmitter(planned, recorder).Result(new Il(), result);
        var complaint = recorder(draft).Text(ensures.Name).Call(api.NotEnsured).Op(OpCodes.Throw);
        var holds = recorder(Evaluate(ensures, sources, result, out _)).Call(api.Ensures);
        return When(api.BeginPredicate, holds.Unless(OpCodes.Brtrue_S, complaint));
    }

    private static MethodReference Localize(MethodReference predicate, CallSources sources) =>
        predicate is GenericInstanceMethod generic
            ? generic.ElementMethod.Instantiate(generic.GenericArguments.Select(sources.Localize))
            : predicate;

    private Il AtEntry(PredicatePlan predicate, CallSources sources)
    {
        var outcome = recorder(Evaluate(predicate, sources, null, out var type));
        return predicate.Kind switch
        {
            PredicateKind.Requires => When(api.BeginPredicate, outcome.Text(predicate.Name).Call(api.Requires)),
            PredicateKind.Decreases => When(
                api.BeginPredicate,
                outcome.Text(predicate.Name).Call(api.For(api.Decreases, type))
            ),
            _ => When(api.BeginBreak, BreakIf(outcome)),
        };
    }

    // if (Checks.MustBreak(wanted, recorder)) Debugger.Break();
    // The break is in the woven method itself, so that the debugger shows that method's first line.
    private Il BreakIf(Il outcome) =>
        outcome.Call(api.MustBreak).Unless(OpCodes.Brfalse_S, new Il().Call(api.DebuggerBreak).Op(OpCodes.Nop));

    private Il When(MethodReference begin, Il code) => recorder(new Il()).Call(begin).Unless(OpCodes.Brfalse_S, code);

    private Il Evaluate(PredicatePlan predicate, CallSources sources, ValueSource? result, out TypeReference type)
    {
        var il = new Il();
        if (
            predicate.Predicate is null
            && sources.Arguments[predicate.Arguments[0].Source] is { } span
            && ValueEmitter.IsSpan(span.Type.Referent())
        )
        {
            type = planned.Method.Module.TypeSystem.Int32;
            return span.Address(il)
                .Call(References.Method(span.Type.Referent(), "get_Length", hasThis: true, type, []));
        }

        foreach (var argument in predicate.Arguments)
        {
            Push(il, argument, sources, result);
        }

        type = sources.Localize(
            predicate.Predicate?.ReturnType.SeenThrough(predicate.Predicate).Bare() ?? predicate.Arguments[0].Wanted
        );
        return predicate.Predicate is null
            ? il
            : il.Op(
                predicate.Predicate.HasThis && !planned.Method.DeclaringType.IsValueType
                    ? OpCodes.Callvirt
                    : OpCodes.Call,
                Localize(predicate.Predicate, sources)
            );
    }

    private Il Push(Il il, PredicateArgument argument, CallSources sources, ValueSource? result)
    {
        if (argument.Source == PredicateArgument.Receiver)
        {
            return planned.Method.DeclaringType.IsValueType
                ? sources.Receiver!.Address(il)
                : sources.Receiver!.Load(il);
        }

        var place = argument.Source switch
        {
            PredicateArgument.Result => result,
            PredicateArgument.Depth => null,
            var index => sources.Arguments[index],
        };
        var given = place?.Type.Referent() ?? planned.Method.Module.TypeSystem.Int32;
        var wanted = sources.Localize(argument.Wanted);
        var pushed = place?.Value(il) ?? recorder(il).Call(api.Depth);
        if (given.FullName == wanted.FullName || !(given.IsValueType || given.IsGenericParameter))
        {
            return pushed;
        }

        return wanted.MetadataType == MetadataType.Int64 ? pushed.Op(OpCodes.Conv_I8) : pushed.Op(OpCodes.Box, given);
    }
}

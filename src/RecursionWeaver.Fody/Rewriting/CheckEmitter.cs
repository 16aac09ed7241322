using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Emits invariants and breakpoints: <c>if (Checks.Begin(recorder)) Checks.Requires(Predicate(…), …);</c>
/// </summary>
/// <param name="site">The method.</param>
/// <param name="recorder">Pushes the recorder.</param>
internal sealed class CheckEmitter(WovenSite site, Func<Il, Il> recorder)
{
    private readonly RuntimeApi api = site.Api;

    public Il AtEntry(CallPlaces places)
    {
        var il = new Il();
        if (site.Plan.BreakAtDepth is { } depth)
        {
            var isThatDepth = recorder(new Il()).Call(api.Depth).Number(depth).Op(OpCodes.Ceq);
            il.Then(When(api.BeginBreak, recorder(isThatDepth).Call(api.Break)));
        }

        foreach (var check in site.Plan.Checks)
        {
            il.Then(check.Kind == CheckKind.Ensures ? null : AtEntry(check, places));
        }

        return il;
    }

    public Il? AtExit(CallPlaces places, Place? result)
    {
        if (site.Plan.Ensures is not { } ensures)
        {
            return null;
        }

        var draft = new ValueEmitter(site, recorder).Result(new Il(), result);
        var complaint = recorder(draft).Text(ensures.Name).Call(api.NotEnsured).Op(OpCodes.Throw);
        var holds = recorder(Evaluate(ensures, places, result, out _)).Call(api.Ensures);
        return When(api.BeginCheck, holds.Unless(OpCodes.Brtrue_S, complaint));
    }

    private static MethodReference Localize(MethodReference predicate, CallPlaces places) =>
        predicate is GenericInstanceMethod generic
            ? generic.ElementMethod.Instantiate(generic.GenericArguments.Select(places.Localize))
            : predicate;

    private Il AtEntry(CheckPlan check, CallPlaces places)
    {
        var outcome = recorder(Evaluate(check, places, null, out var type));
        return check.Kind switch
        {
            CheckKind.Requires => When(api.BeginCheck, outcome.Text(check.Name).Call(api.Requires)),
            CheckKind.Decreases => When(api.BeginCheck, outcome.Text(check.Name).Call(api.For(api.Decreases, type))),
            _ => When(api.BeginBreak, outcome.Call(api.Break)),
        };
    }

    private Il When(MethodReference begin, Il code) => recorder(new Il()).Call(begin).Unless(OpCodes.Brfalse_S, code);

    private Il Evaluate(CheckPlan check, CallPlaces places, Place? result, out TypeReference type)
    {
        var il = new Il();
        if (
            check.Predicate is null
            && places.Arguments[check.Arguments[0].Source] is { } span
            && ValueEmitter.IsSpan(span.Type.Referent())
        )
        {
            type = site.Method.Module.TypeSystem.Int32;
            return span.Address(il)
                .Call(References.Method(span.Type.Referent(), "get_Length", hasThis: true, type, []));
        }

        foreach (var argument in check.Arguments)
        {
            Push(il, argument, places, result);
        }

        type = places.Localize(
            check.Predicate?.ReturnType.SeenThrough(check.Predicate).Bare() ?? check.Arguments[0].Wanted
        );
        return check.Predicate is null
            ? il
            : il.Op(
                check.Predicate.HasThis && !site.Method.DeclaringType.IsValueType ? OpCodes.Callvirt : OpCodes.Call,
                Localize(check.Predicate, places)
            );
    }

    private Il Push(Il il, CheckArgument argument, CallPlaces places, Place? result)
    {
        if (argument.Source == CheckArgument.Receiver)
        {
            return site.Method.DeclaringType.IsValueType ? places.Receiver!.Address(il) : places.Receiver!.Load(il);
        }

        var place = argument.Source switch
        {
            CheckArgument.Result => result,
            CheckArgument.Depth => null,
            var index => places.Arguments[index],
        };
        var given = place?.Type.Referent() ?? site.Method.Module.TypeSystem.Int32;
        var wanted = places.Localize(argument.Wanted);
        var pushed = place?.Value(il) ?? recorder(il).Call(api.Depth);
        if (given.FullName == wanted.FullName || !(given.IsValueType || given.IsGenericParameter))
        {
            return pushed;
        }

        return wanted.MetadataType == MetadataType.Int64 ? pushed.Op(OpCodes.Conv_I8) : pushed.Op(OpCodes.Box, given);
    }
}

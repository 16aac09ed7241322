using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>The receiver and the arguments of a call. Those that nothing needs are absent.</summary>
/// <param name="Receiver">The receiver.</param>
/// <param name="Arguments">The arguments, by position.</param>
/// <param name="Localize">
/// Turns a type from the method's signature into one that is valid where the code is woven.
/// </param>
internal sealed record CallSources(
    ValueSource? Receiver,
    IReadOnlyList<ValueSource?> Arguments,
    Func<TypeReference, TypeReference> Localize
)
{
    public static CallSources Of(MethodDefinition method)
    {
        var arguments = new ValueSource[method.ParameterCount()];
        for (var index = 0; index < arguments.Length; index++)
        {
            arguments[index] = ValueSource.Of(method.Parameters[index]);
        }

        return new(method.HasThis ? ValueSource.ReceiverOf(method) : null, arguments, type => type);
    }

    /// <summary>Copies the parameters that the body may overwrite, so that its exit sees what it was given.</summary>
    public CallSources Preserved(BodyEditor editor)
    {
        var arguments = Arguments.ToArray();
        var overwritten = editor
            .Body.Instructions.Where(instruction =>
                instruction.OpCode.Code is Code.Starg or Code.Starg_S or Code.Ldarga or Code.Ldarga_S
            )
            .Select(instruction => (ParameterDefinition)instruction.Operand)
            .Where(parameter => parameter.Index >= 0)
            .Distinct();
        foreach (var parameter in overwritten)
        {
            var copy = editor.AddLocal(parameter.ParameterType.Bare());
            editor.AddToStart(new Il().Load(parameter).Store(copy));
            arguments[parameter.Index] = ValueSource.Of(copy);
        }

        return this with
        {
            Arguments = arguments,
        };
    }
}

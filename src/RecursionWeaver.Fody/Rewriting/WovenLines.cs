using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Reads the <see cref="CallLines"/> of a method whose body will not change again.</summary>
internal static class WovenLines
{
    public static CallLines Of(SourceMethod source, bool isTraced)
    {
        var method = source.Logic;
        var identity = CallLines.Identify(
            method.DeclaringType.Name,
            method.Name,
            method.ParameterCount() == 0 ? [] : method.Parameters.Select(one => one.ParameterType.Bare().Name)
        );
        if (!method.Module.HasSymbols || method.DebugInformation is not { HasSequencePoints: true } symbols)
        {
            return new(identity, 0, []);
        }

        // Sequence points take their offsets from their instructions.
        var size = 0;
        foreach (var instruction in method.Body.Instructions)
        {
            instruction.Offset = size;
            size += instruction.GetSize();
        }

        var points = symbols.SequencePoints.Where(point => !point.IsHidden).OrderBy(point => point.Offset).ToList();

        // A #line directive can put a statement in another file than its method.
        int LineOf(SequencePoint point) => point.Document == points[0].Document ? point.StartLine : 0;

        var (statements, reached) = (new List<(int End, int Line)>(), 0);
        foreach (var call in method.Body.Instructions.Where(IsOwnCall))
        {
            while (reached < points.Count && points[reached].Offset <= call.Offset)
            {
                reached++;
            }

            var line = reached > 0 ? LineOf(points[reached - 1]) : 0;
            if (statements.Count > 0 && statements[statements.Count - 1].Line == line)
            {
                statements.RemoveAt(statements.Count - 1);
            }

            statements.Add((call.Offset + 1, line));
        }

        return new(identity, size, [.. statements])
        {
            Starts = isTraced ? [.. points.Select(point => (point.Offset, LineOf(point)))] : [],
        };
    }

    private static bool IsOwnCall(Instruction instruction) =>
        instruction.OpCode.FlowControl == FlowControl.Call
        && (
            instruction.Operand is not MethodReference callee
            || (
                callee.DeclaringType.Namespace != "RecursionWeaver.Woven"
                && !callee.Name.StartsWith(GlobalMethods.Prefix, StringComparison.Ordinal)
            )
        );
}

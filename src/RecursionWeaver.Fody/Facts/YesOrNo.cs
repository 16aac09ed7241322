using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>Reads the branches of a helper such as <c>IsDone => left == 0 || at > end</c> as one expression.</summary>
internal static class YesOrNo
{
    private const int LongestEnding = 8;

    /// <returns>Null unless each test can settle the answer, and all of them settle it alike.</returns>
    public static Term? Of(Body body)
    {
        var tests = body.Blocks.FindAll(block =>
            block is { Test: not null, Taken.Count: > 1 } && !block.Taken.Exists(next => next.Throws)
        );
        var isPlain =
            body.Method is { Definition.ReturnType.MetadataType: MetadataType.Boolean, HasHandlers: false }
            && tests.Count > 0
            && tests.TrueForAll(block => block.Last.OpCode.Code != Code.Switch);
        return isPlain ? Joined(body, tests, settled: 1) ?? Joined(body, tests, settled: 0) : null;
    }

    private static Term? Joined(Body body, List<Block> tests, int settled)
    {
        var exits = tests.ConvertAll(block => block.Next.FindIndex(next => AnswerFrom(next) == settled));
        if (exits.Contains(-1) || body.Results.FindAll(result => result.Number != settled) is not [var last])
        {
            return null;
        }

        // A block's test is true on the way to its first successor.
        return tests
            .Select((block, at) => (exits[at] == 0) == (settled == 1) ? block.Test! : block.Test!.Negated())
            .Concat(last.Number is null ? [last] : [])
            .Aggregate((all, one) => Term.Of(settled == 1 ? Op.Or : Op.And, all, one));
    }

    /// <summary>The constant that is returned from here on, with nothing else done.</summary>
    private static int? AnswerFrom(Block block)
    {
        var (answer, at) = ((int?)null, block.Code[0]);
        for (var left = LongestEnding; left > 0 && at.OpCode.Code != Code.Ret; left--)
        {
            var family = Terms.Family(at);
            if (answer is null && at.OpCode.Code is Code.Ldc_I4_0 or Code.Ldc_I4_1)
            {
                answer = at.OpCode.Code - Code.Ldc_I4_0;
            }
            else if (family is not ("nop" or "br") && !(answer is not null && family is "stloc" or "ldloc"))
            {
                return null;
            }

            at = family == "br" ? (Instruction)at.Operand : at.Next;
        }

        return at.OpCode.Code == Code.Ret ? answer : null;
    }
}

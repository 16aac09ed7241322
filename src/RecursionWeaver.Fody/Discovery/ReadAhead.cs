using Mono.Cecil;
using RecursionWeaver.Weaving.Concurrency;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Gives methods in their order, each with its code on loan. Another core reads the next ones, and finds their callees.</summary>
internal static class ReadAhead
{
    /// <summary>Few enough that their code is garbage before a collection would have to keep it.</summary>
    private const int MethodsAtOnce = 200;

    public static IEnumerable<SourceMethod> Of(AnalysedProgram program)
    {
        var shares = Cores.Shares(program.Methods, MethodsAtOnce);
        Task<List<CodeLoan>>? next = null;
        for (var index = 0; index < shares.Count; index++)
        {
            var loans = next?.GetAwaiter().GetResult() ?? Read(shares[index], program.Types);
            var later = index + 1 < shares.Count ? shares[index + 1] : [];
            next = Task.Run(() => Read(later, program.Types));
            foreach (var method in shares[index])
            {
                yield return method;
            }

            loans.ForEach(loan => loan.Dispose());
        }
    }

    private static List<CodeLoan> Read(List<SourceMethod> methods, TypeKnowledge types) =>
        methods.ConvertAll(method =>
        {
            var loan = method.BorrowCode();
            _ = (method.Definition.Body, method.Position);
            foreach (var instruction in method.Logic.Body.Instructions)
            {
                _ = instruction.Operand is MethodReference callee ? types.Resolve(callee) : null;
            }

            return loan;
        });
}

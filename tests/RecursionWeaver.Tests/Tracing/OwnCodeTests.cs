namespace RecursionWeaver.Tests.Tracing;

/// <summary>A trace is about the user's code, and not about what generators and the compiler add.</summary>
public sealed class OwnCodeTests
{
    private static readonly Subject Program = Subject.Traced(
        """
        [System.CodeDom.Compiler.GeneratedCode("tool", "1")] static class Made { public static int Down(int n) => n == 0 ? 0 : 1 + Down(n - 2); }
        public static int Own(int n, int start) => n == 0 ? Made.Down(start) : Own(n - 1, start);
        static async Task<int> Later(int n, Task gate) { await gate; return n; }
        static Task<int> Forward(int n, Task gate) => n == 0 ? Later(7, gate) : Forward(n - 1, gate);
        static ValueTask<int> Light(int n, Task gate) => n > 0 ? Light(n - 1, gate) : gate is null ? new(8) : new(Later(9, gate));
        static async Task Idle(Task gate) => await gate;
        static Task Plain(int n, Task gate) => n == 0 ? Idle(gate) : Plain(n - 1, gate);
        public static void Tasks()
        {
            var gate = new TaskCompletionSource();
            Forward(0, Task.CompletedTask); Forward(0, gate.Task); Light(0, null); Light(0, gate.Task); Plain(0, gate.Task);
            gate.SetResult();
        }
        """
    );

    [Fact]
    public void Generated_code_is_not_recorded_while_it_ends() =>
        Assert.Equal(["S.Own"], Program.Trace("Own", 2, 100).Statistics.CallsByName.Keys);

    [Fact]
    public void Generated_code_is_still_guarded_and_its_runaway_is_a_finding()
    {
        var finding = Assert.Single(Program.Trace("Own", 2, 7).Diagnose());

        Assert.Equal(("S.Made.Down", "missed-base-case"), (finding.Method, finding.Kind));
    }

    [Fact]
    public void A_task_is_shown_by_its_result_or_as_a_task() =>
        Assert.Equal(
            ["Task<int> { Result: 7 }", "Task<int>", "ValueTask<int> { Result: 8 }", "Task<int>", "Task"],
            Program.Trace("Tasks").Roots.Select(call => $"{call.Result}".Split('#')[0])
        );
}

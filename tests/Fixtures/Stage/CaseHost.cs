using System.Reflection;
using RecursionWeaver;

namespace Stage;

/// <summary>
/// Usage: Stage folder hanging,cases type... Runs the Run method of each type of the assembly Cases, and prints how it
/// ended. Each gets a trace and a file of its output in the folder. One that hangs is interrupted by killing the
/// process.
/// </summary>
public static class CaseHost
{
    /// <summary>Enough for a million quick calls, since the runtime reads the clock for few of those.</summary>
    private const int ReadingsOfHang = 20_000;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);
    private static readonly StreamWriter Endings = new(Console.OpenStandardOutput()) { AutoFlush = true };

    public static void Main(string[] arguments)
    {
        var (folder, hanging) = (arguments[0], arguments[1].Split(','));
        foreach (var type in arguments[2..].Select(name => Assembly.Load("Cases").GetType(name, throwOnError: true)!))
        {
            using var output = new StreamWriter(Path.Combine(folder, $"{type.Name}.txt")) { AutoFlush = true };
            Console.SetOut(output);
            Recursion.Configure(new() { Destination = Path.Combine(folder, $"{type.Name}.rtrace") });
            var ending = Run(type.GetMethod("Run")!.CreateDelegate<Action>(), hanging.Contains(type.Name));
            Recursion.CloseTrace();
            Endings.WriteLine(ending);
        }
    }

    private static string Run(Action work, bool hangs)
    {
        var (ending, readings, deadline) = ("returned", 0, FakeClock.Now + Patience);
        void InterruptIfDue()
        {
            if (FakeClock.Now > deadline || (hangs && Interlocked.Increment(ref readings) > ReadingsOfHang))
            {
                Endings.WriteLine("interrupted");
                System.Diagnostics.Process.GetCurrentProcess().Kill();
                Thread.Sleep(Timeout.Infinite);
            }
        }

        void Survive()
        {
            try
            {
                work();
            }
            catch (Exception exception)
            {
                Console.WriteLine($"survived: {exception}");
                Console.WriteLine($"cause: {(exception.GetBaseException() as RecursionLimitException)?.Cause}");
                ending = $"threw {exception.GetBaseException().GetType().Name}";
            }
        }

        FakeClock.Reading += InterruptIfDue;
        var thread = new Thread(Survive, 1 << 20);
        thread.Start();
        while (!thread.Join(1))
        {
            while (WaitsForTask(thread) && FakeClock.RunNextTimer(TimeSpan.MaxValue)) { }
        }

        FakeClock.Reading -= InterruptIfDue;
        FakeClock.DropTimers();
        return ending;
    }

    private static bool WaitsForTask(Thread thread) =>
        thread.ThreadState == ThreadState.WaitSleepJoin && !ProgramTime.IsSleeping;
}

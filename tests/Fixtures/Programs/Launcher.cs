using RecursionWeaver;

namespace Programs;

/// <summary>Usage: Programs Type.Method argument [stack size in KB]. Prints the result, or what was caught.</summary>
[NotWoven]
public static class Launcher
{
    public static void Main(string[] arguments)
    {
        var name = arguments[0].Split('.');
        var method = Type.GetType($"Programs.{name[0]}")!.GetMethod(name[1])!.CreateDelegate<Func<int, int>>();
        var stackSize = arguments.Length > 2 && int.TryParse(arguments[2], out var kilobytes) ? kilobytes * 1024 : 0;
        var thread = new Thread(() => Run(method, int.Parse(arguments[1])), stackSize);
        thread.Start();
        thread.Join();
    }

    private static void Run(Func<int, int> method, int argument)
    {
        try
        {
            Console.WriteLine(method(argument));
        }
        catch (Exception exception) when (exception is not InvalidDataException)
        {
            Console.WriteLine($"caught {exception.GetBaseException()}");
        }
    }
}

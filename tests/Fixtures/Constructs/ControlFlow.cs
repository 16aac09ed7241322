using static Constructs.Probe;

namespace Constructs;

public static class ControlFlow
{
    private static readonly object Gate = new();
    private static readonly Lock ModernGate = new();

    public static object ShortBranchesNearTheirReach() => ManyReturns(14);

    public static object LoopAtTheFirstInstruction() => Loop(5, 0);

    public static object TryAtTheFirstInstruction() => TryFirst(3);

    public static object SwitchTable() => Switch(7);

    public static object NoReturnAtAll() => Never(3);

    public static object FiltersRunBeforeFinallyBlocks() => Filtered(4);

    public static object ExceptionReplacedInFinally() => Replaced(3);

    public static object LocksAndUsings() => Locked(3);

    public static object StackAllocation() => Allocating(4);

    public static object MutualRecursion() => IsEven(7);

    public static object LocalConstants() => Constants(2);

    private static int ManyReturns(int n)
    {
        if (Call(n) > 0)
        {
            if (n % 7 == 0)
            {
                return ManyReturns(n - 1) + 7;
            }
            if (n % 6 == 0)
            {
                return ManyReturns(n - 1) + 6;
            }
            if (n % 5 == 0)
            {
                return ManyReturns(n - 1) + 5;
            }
            if (n % 4 == 0)
            {
                return ManyReturns(n - 1) + 4;
            }
            if (n % 3 == 0)
            {
                return ManyReturns(n - 1) + 3;
            }
            if (n % 2 == 0)
            {
                return ManyReturns(n - 1) + 2;
            }
            return ManyReturns(n - 1);
        }

        return 0;
    }

    private static int Loop(int n, int sum)
    {
        do
        {
            sum += n--;
        } while (n % 3 > 0);
        return Call(n) <= 0 ? sum : Loop(n, sum);
    }

    private static int TryFirst(int n)
    {
        try
        {
            return Call(n) == 0 ? 0 : TryFirst(n - 1) + 1;
        }
        finally
        {
            Effect($"finally {n}");
        }
    }

    private static string Switch(int n) =>
        Call(n) switch
        {
            0 => "zero",
            1 => Switch(0) + "a",
            2 => Switch(1) + "b",
            3 => Switch(2) + "c",
            4 => Switch(3) + "d",
            _ => Switch(n - 1) + Switch(n - 5),
        };

    private static int Never(int n)
    {
        while (true)
        {
            _ = Call(n) == 0 ? throw new InvalidOperationException("bottom") : Never(n - 1);
        }
    }

    private static int Filtered(int n)
    {
        try
        {
            try
            {
                return Call(n) == 0 ? throw new FormatException() : Filtered(n - 1);
            }
            finally
            {
                Effect($"finally {n}");
            }
        }
        catch (FormatException) when (Effect($"filter {n}", n == 3))
        {
            return n;
        }
    }

    private static int Replaced(int n)
    {
        try
        {
            return Call(n) == 0 ? throw new FormatException() : Replaced(n - 1);
        }
        finally
        {
            _ = n == 2 ? throw new TimeoutException("replacement") : Effect($"finally {n}");
        }
    }

    private static bool Locked(int n)
    {
        using var resource = new Resource($"{n}");
        lock (Gate)
        {
            lock (ModernGate)
            {
                return Call(n) == 0 ? Monitor.IsEntered(Gate) : Locked(n - 1);
            }
        }
    }

    private static int Allocating(int n)
    {
        Span<int> cells = stackalloc int[Call(n) + 1];
        cells[0] += n == 0 ? 1 : Allocating(n - 1);
        return cells[0] + cells.Length + cells[^1];
    }

    private static bool IsEven(int n) => Call(n) == 0 || IsOdd(n - 1);

    private static bool IsOdd(int n) => Call(n) != 0 && IsEven(n - 1);

    private static string Constants(int n)
    {
        const int[]? None = null;
        const List<int>[,]? Grid = null;
        const DayOfWeek Day = DayOfWeek.Friday;
        const decimal Price = 1.5m;
        const string Text = "text";
        ReadOnlySpan<long> aligned = [1, 2, 3];
        ReadOnlySpan<byte> odd = [1, 2, 3];
        ReadOnlySpan<double> wide = [0.5];
        return Call(n) == 0
            ? $"{None}{Grid}{Day}{Price}{Text}{Misalignment(aligned)}{odd[2]}{Misalignment(wide)}"
            : Constants(n - 1);
    }

    private static unsafe long Misalignment<T>(ReadOnlySpan<T> data)
        where T : unmanaged
    {
        fixed (T* start = data)
        {
            return (long)start % sizeof(T);
        }
    }
}

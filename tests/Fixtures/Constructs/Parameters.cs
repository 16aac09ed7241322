using System.Runtime.CompilerServices;
using static Constructs.Probe;

namespace Constructs;

public static unsafe class Parameters
{
    public static object RefOutAndIn()
    {
        var total = 0;
        Accumulate(3, ref total, out var last, new DateTime(2020, 1, 2));
        return (total, last);
    }

    public static object GenericReferences()
    {
        var (text, other, number, next) = ("a", "b", 1, 2);
        Swap(ref text, ref other, 3);
        Swap(ref number, ref next, 2);
        return (text, other, number, next);
    }

    public static object NullReference() => IsNull(ref Unsafe.NullRef<string>(), 2);

    public static object RefReturn()
    {
        int[] cells = [1, 2, 3];
        Last(cells, 0) = 9;
        return (cells[2], First(cells, 2));
    }

    public static object StructReceiver()
    {
        var tally = default(Tally<string>);
        tally.Add(4);
        return (tally.Sum, tally.Times(2));
    }

    public static object Spans() => (Reversed("abc".ToCharArray()).ToString(), Total(1, 2, 3));

    public static object RefStructs()
    {
        var cursor = new Cursor("(())");
        return (cursor.Depth(), Pass(cursor, 2).Position, Pass(7, 1));
    }

    public static object Pointers()
    {
        var cells = stackalloc int[] { 1, 2, 3 };
        return (*Skip(cells, 2), Indirect(&Indirect, 3));
    }

    public static object EveryKindOfValue() =>
        Kinds(
            1,
            2,
            3,
            4,
            5,
            6,
            7,
            8.5f,
            9.5,
            10.5m,
            'c',
            true,
            DayOfWeek.Monday,
            11,
            null,
            (1, "a"),
            12,
            new int[1, 1],
            default
        )!;

    private static void Accumulate(int n, ref int total, out int last, in DateTime day)
    {
        total += Call(n) * day.Day;
        last = n;
        if (n > 0)
        {
            Accumulate(n - 1, ref total, out last, day);
        }
    }

    private static void Swap<T>(ref T left, ref T right, int times)
    {
        if (Call(times) > 0)
        {
            (left, right) = (right, left);
            Swap(ref left, ref right, times - 1);
        }
    }

    private static bool IsNull(ref string text, int n) =>
        Call(n) == 0 ? Unsafe.IsNullRef(ref text) : IsNull(ref text, n - 1);

    private static ref int Last(int[] cells, int index) =>
        ref Call(index) == cells.Length - 1 ? ref cells[index] : ref Last(cells, index + 1);

    private static ref readonly int First(int[] cells, int index) =>
        ref Call(index) == 0 ? ref cells[0] : ref First(cells, index - 1);

    private static Span<char> Reversed(Span<char> letters)
    {
        if (Call(letters.Length) > 1)
        {
            (letters[0], letters[^1]) = (letters[^1], letters[0]);
            Reversed(letters[1..^1]);
        }

        return letters;
    }

    private static int Total(params ReadOnlySpan<int> numbers) =>
        Call(numbers).IsEmpty ? 0 : numbers[0] + Total(numbers[1..]);

    private static T Pass<T>(T value, int n)
        where T : allows ref struct => Call(n) == 0 ? value : Pass(value, n - 1);

    private static int* Skip(int* cells, int n) => Call(n) == 0 ? cells : Skip(cells + 1, n - 1);

    private static int Indirect(delegate*<void*, int, int> next, int n) => Call(n) == 0 ? 0 : 1 + next(next, n - 1);

    private static int Indirect(void* next, int n) => Indirect((delegate*<void*, int, int>)next, Call(n));

    private static long? Kinds(
        byte a,
        sbyte b,
        short c,
        ushort d,
        uint e,
        long f,
        ulong g,
        float h,
        double i,
        decimal j,
        char k,
        bool again,
        DayOfWeek l,
        int? m,
        Guid? n,
        (int, string) o,
        nint p,
        int[,] q,
        CancellationToken r
    ) => Call(again) ? Kinds(a, b, c, d, e, f, g, h, i, j, k, false, l, m, n, o, p, q, r) : a + m;

    private struct Tally<T>
    {
        public int Sum;

        public void Add(int n)
        {
            Sum += Call(n);
            if (n > 0)
            {
                Add(n - 1);
            }
        }

        public readonly int Times(int n) => Call(n) == 0 ? 0 : Sum + Times(n - 1);
    }

    private ref struct Cursor(ReadOnlySpan<char> text)
    {
        public int Position;
        private readonly ReadOnlySpan<char> text = text;

        public int Depth() => Call(text[Position++]) == '(' ? 1 + Depth() : 0;
    }
}

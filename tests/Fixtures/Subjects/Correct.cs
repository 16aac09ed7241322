namespace Subjects;

/// <summary>Programs with no bug, many of which look like one.</summary>
public static class Correct
{
    public static object Factorial() => Factorial(20);

    public static object NaiveFibonacci() => Fib(10);

    public static object MemoizedFibonacci() => Memoized(40, []);

    public static object GreatestCommonDivisor() => Gcd(1071, 462);

    public static object Ackermann() => Ackermann(2, 3);

    public static object CountingUpToABound() => CountUp(0, 400);

    public static object CountingDownThroughZero() => Range(300, -300);

    public static object Collatz() => Collatz(27);

    public static object InPlaceQuicksort() => Quicksort([5, 3, 8, 1, 9, 2, 7], 0, 6);

    public static object BacktrackingThatUndoes() => Permute([1, 2, 3], [], []);

    public static object QueensThatKeepTheSolution() => Queens([], 6);

    public static object AccumulatorList() => InOrder(new(new(null, 1, null), 2, new(new(null, 3, null), 4, null)), []);

    public static object ParserWithPositionField() => new Parser("((1+2)+((3)+(4+5)))").Expression();

    public static object GraphWalkWithCycles() =>
        Visit(
            0,
            [
                [1, 2],
                [2, 0],
                [0, 1],
            ],
            []
        );

    public static object FloodFill() => Fill(new bool[4, 4], 0, 0);

    public static object Hanoi() => Hanoi(4, [3, 2, 1, 0], [], []);

    public static object SharedEmptyResult() => Collect(4, [], []);

    public static object TourThatRevisitsCountedNodes() => Tour(new Stop([new Stop([]), new Stop([])]), []);

    public static object FailuresThatAreHandled() => Tolerant(4);

    private static long Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);

    private static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);

    private static long Memoized(int n, Dictionary<int, long> known) =>
        n < 2 ? n
        : known.TryGetValue(n, out var value) ? value
        : known[n] = Memoized(n - 1, known) + Memoized(n - 2, known);

    private static int Gcd(int a, int b) => b == 0 ? a : Gcd(b, a % b);

    private static int Ackermann(int m, int n) => m == 0 ? n + 1 : Ackermann(m - 1, n == 0 ? 1 : Ackermann(m, n - 1));

    private static int CountUp(int from, int to) => from == to ? 0 : from + CountUp(from + 1, to);

    private static int Range(int from, int to) => from == to ? 0 : 1 + Range(from - 1, to);

    private static int Collatz(long n) => n == 1 ? 0 : 1 + Collatz(n % 2 == 0 ? n / 2 : (3 * n) + 1);

    private static int[] Quicksort(int[] items, int low, int high)
    {
        var split = low;
        for (var index = low; index <= high; index++)
        {
            if (items[index] <= items[high])
            {
                (items[split], items[index]) = (items[index], items[split++]);
            }
        }

        return low >= high ? items : Quicksort(Quicksort(items, low, split - 2), split, high);
    }

    private static int Permute(int[] items, List<int> current, List<List<int>> found)
    {
        if (current.Count == items.Length)
        {
            found.Add([.. current]);
        }

        foreach (var item in items.Except(current).ToList())
        {
            current.Add(item);
            Permute(items, current, found);
            current.RemoveAt(current.Count - 1);
        }

        return found.Count;
    }

    private static bool Queens(List<int> columns, int size)
    {
        for (var column = 0; column < size && columns.Count < size; column++)
        {
            if (
                !columns.Where((taken, row) => taken == column || Math.Abs(taken - column) == columns.Count - row).Any()
            )
            {
                columns.Add(column);
                if (Queens(columns, size))
                {
                    return true;
                }

                columns.RemoveAt(columns.Count - 1);
            }
        }

        return columns.Count == size;
    }

    private static List<int> InOrder(Node? node, List<int> into)
    {
        if (node is not null)
        {
            InOrder(node.Left, into).Add(node.Value);
            InOrder(node.Right, into);
        }

        return into;
    }

    private static int Visit(int node, int[][] edges, HashSet<int> seen) =>
        seen.Add(node) ? 1 + edges[node].Sum(next => Visit(next, edges, seen)) : 0;

    private static int Fill(bool[,] filled, int x, int y)
    {
        if (x is < 0 or > 3 || y is < 0 or > 3 || filled[x, y])
        {
            return 0;
        }

        filled[x, y] = true;
        return 1 + Fill(filled, x + 1, y) + Fill(filled, x - 1, y) + Fill(filled, x, y + 1) + Fill(filled, x, y - 1);
    }

    private static int Hanoi(int discs, List<int> from, List<int> to, List<int> spare)
    {
        if (discs == 0)
        {
            return 0;
        }

        var moves = Hanoi(discs - 1, from, spare, to);
        to.Add(from[^1]);
        from.RemoveAt(from.Count - 1);
        return moves + 1 + Hanoi(discs - 1, spare, to, from);
    }

    private static int Collect(int n, int[] empty, List<int[]> rows)
    {
        rows.Add(n % 2 == 0 ? empty : [n]);
        return n == 0 ? rows.Count : Collect(n - 1, empty, rows);
    }

    private static int Tour(Stop stop, List<Stop> route)
    {
        stop.Visits++;
        route.Add(stop);
        foreach (var next in stop.Next)
        {
            Tour(next, route);
            stop.Visits++;
            route.Add(stop);
        }

        return route.Count;
    }

    private static int Tolerant(int n)
    {
        try
        {
            return n == 0 ? throw new FormatException() : Tolerant(n - 1);
        }
        catch (FormatException) when (n == 2)
        {
            return n;
        }
    }

    private sealed record Node(Node? Left, int Value, Node? Right);

    private sealed class Stop(Stop[] next)
    {
        public Stop[] Next => next;

        public int Visits { get; set; }
    }

    private sealed class Parser(string text)
    {
        private int position;

        public int Expression()
        {
            var sum = Term();
            for (; position < text.Length && text[position] == '+'; sum += Term())
            {
                position++;
            }

            return sum;
        }

        private int Term()
        {
            if (text[position++] != '(')
            {
                return text[position - 1] - '0';
            }

            var inner = Expression();
            position++;
            return inner;
        }
    }
}

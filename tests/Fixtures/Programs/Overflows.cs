using System.Reflection;

namespace Programs;

/// <summary>Recursions with no end, each by another route. Unwoven, every one kills the process or hangs.</summary>
public static class Overflows
{
    private static readonly Dictionary<string, Func<int, int>> Table = new() { ["next"] = Stored };
    private static readonly Func<long, long> CompiledTree = (
        (System.Linq.Expressions.Expression<Func<long, long>>)(n => Compiled(n))
    ).Compile();
    private static int entered;
    private static int cleanedUp;

    public static int Plain(int n) => Plain(n + 1) + 1;

    public static int Rethrowing(int n)
    {
        try
        {
            return Rethrowing(n + 1) + 1;
        }
        catch (Exception)
        {
            throw;
        }
    }

    public static int Wrapping(int n)
    {
        try
        {
            return Wrapping(n + 1) + 1;
        }
        catch (Exception exception)
        {
            throw new InvalidOperationException($"at {n}", exception);
        }
    }

    public static int Replacing(int n)
    {
        try
        {
            return Replacing(n + 1) + 1;
        }
        catch (Exception)
        {
            throw new InvalidOperationException($"at {n}");
        }
    }

    public static int PastUnwovenHandler(int n) => UnwovenHandler(n) + 1;

    [RecursionWeaver.NotWoven]
    private static int UnwovenHandler(int n)
    {
        try
        {
            return PastUnwovenHandler(n + 1);
        }
        catch (Exception)
        {
            throw;
        }
    }

    public static int Retrying(int n)
    {
        try
        {
            return Retrying(n + 1) + 1;
        }
        catch (Exception) { }

        return Retrying(n + 1) + 1;
    }

    public static int RetryingInFinally(int n)
    {
        try
        {
            return RetryingInFinally(n + 1);
        }
        finally
        {
            RetryingInFinally(n + 1);
        }
    }

    public static int CleaningUp(int n)
    {
        try
        {
            return WithFinally(n);
        }
        catch (Exception exception)
        {
            throw entered == cleanedUp
                ? exception
                : new InvalidOperationException($"{entered - cleanedUp} finally blocks were cut short");
        }
    }

    public static int Iterating(int n) => Endless(n).First();

    public static int Awaiting(int n) => Descend(n).GetAwaiter().GetResult();

    public static int AwaitingAndRetrying(int n) => Persist(n).GetAwaiter().GetResult();

    public static int Streaming(int n) => EndlessStream(n).FirstAsync().AsTask().GetAwaiter().GetResult();

    public static int Piping(int n) =>
        Enumerable.Range(0, 1_000_000).Aggregate(Enumerable.Repeat(n, 1), (source, _) => Pipe(source)).First();

    public static int Stored(int n) => Table["next"](n + 1) + 1;

    public static int Linq(int n) => Enumerable.Range(n, 1).Select(next => Linq(next + 1)).Sum();

    public static int Expression(int n) => (int)Compiled(n);

    public static int Reflected(int n) =>
        (int)
            typeof(Overflows)
                .GetMethod(nameof(Reflected), BindingFlags.Public | BindingFlags.Static)!
                .Invoke(null, [n + 1])!;

    public static int Activating(int n) => new Activated().GetHashCode();

    public static int InvokingConstructor(int n) => new Invoked().GetHashCode();

    public static int Dynamic(int n) => Dynamic((dynamic)(n + 1)) + 1;

    public static int Formatting(int n) => new Loop().ToString().Length;

    public static int Hashing(int n) => new Loop().GetHashCode();

    public static int Sorting(int n) => new Loop().CompareTo(new Loop());

    public static int Counting(int n) => new Counted().Count;

    public static int Indexing(int n) => new Shortcuts()[n];

    public static int Searching(int n) => new Shortcuts().Contains(n) ? 1 : 0;

    public static int Copying(int n) => new Copied().ToArray().Length;

    public static int Describing(int n) => new Vain().Message.Length;

    public static int Interpolating(int n) => new Wordy().StackTrace.Length;

    public static int CustomFormatting(int n) => string.Format(new Formatter(), "{0}", n).Length;

    public static int Writing(int n) => new Echo().Fill();

    public static int Serializing(int n) => System.Text.Json.JsonSerializer.Serialize(new Money()).Length;

    public static int Constructing(int n) => new Matryoshka().Inner.GetType().Name.Length;

    private static long Compiled(long n) => CompiledTree(n + 1) + 1;

    private static int WithFinally(int n)
    {
        entered++;
        try
        {
            return WithFinally(n + 1) + 1;
        }
        finally
        {
            CleanUp(3);
        }
    }

    private static int CleanUp(int n) => n == 0 ? cleanedUp++ : CleanUp(n - 1) + 1;

    private static IEnumerable<int> Endless(int n)
    {
        foreach (var item in Endless(n + 1))
        {
            yield return item;
        }
    }

    private static IEnumerable<int> Pipe(IEnumerable<int> source)
    {
        foreach (var item in source)
        {
            yield return item;
        }
    }

    private static async Task<int> Descend(int n) => await Descend(n + 1) + 1;

    private static async Task<int> Persist(int n)
    {
        try
        {
            return await Persist(n + 1);
        }
        catch (Exception)
        {
            return await Persist(n + 1);
        }
    }

    private static async IAsyncEnumerable<int> EndlessStream(int n)
    {
        await foreach (var item in EndlessStream(n + 1))
        {
            yield return item;
        }
    }

    private sealed class Matryoshka
    {
        public Matryoshka Inner { get; } = new();
    }

    private sealed class Activated
    {
        public Activated() => _ = Activator.CreateInstance(GetType());
    }

    private sealed class Invoked
    {
        public Invoked() => _ = GetType().GetConstructors()[0].Invoke([]);
    }

    private sealed class Loop : IComparable<Loop>
    {
        public override string ToString() => $"({this})";

        public override int GetHashCode() => new HashSet<Loop> { this }.Count;

        public int CompareTo(Loop? other) => new SortedSet<Loop> { this, new() }.Count;
    }

    private sealed class Counted : Numbers
    {
#pragma warning disable CA1829 // That is the bug.
        public override int Count => this.Count();
#pragma warning restore CA1829
    }

    private sealed class Shortcuts : Numbers
    {
        public override int this[int index]
        {
            get => this.ElementAt(index);
            set { }
        }

        public override bool Contains(int item) => Enumerable.Contains(this, item);
    }

    private sealed class Copied : Numbers
    {
        public override void CopyTo(int[] array, int arrayIndex) => new List<int>(this).CopyTo(array, arrayIndex);
    }

    private abstract class Numbers : IList<int>
    {
        public virtual int Count => 1;

        public bool IsReadOnly => true;

        public virtual int this[int index]
        {
            get => 0;
            set { }
        }

        public virtual bool Contains(int item) => false;

        public virtual void CopyTo(int[] array, int arrayIndex) { }

        public int IndexOf(int item) => -1;

        public void Add(int item) { }

        public void Insert(int index, int item) { }

        public bool Remove(int item) => false;

        public void RemoveAt(int index) { }

        public void Clear() { }

        public IEnumerator<int> GetEnumerator() => new List<int> { 0 }.GetEnumerator();

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
    }

    private sealed class Vain : Exception
    {
        public override string Message => ToString();
    }

    private sealed class Wordy : Exception
    {
        public override string StackTrace => $"({this})";
    }

    private sealed class Formatter : IFormatProvider, ICustomFormatter
    {
        public object GetFormat(Type? formatType) => this;

        public string Format(string? format, object? arg, IFormatProvider? formatProvider) =>
            string.Format(formatProvider, "{0}", arg);
    }

    private sealed class Echo : TextWriter
    {
        public override System.Text.Encoding Encoding => System.Text.Encoding.UTF8;

        public int Fill()
        {
            Write("text");
            return 0;
        }

        public override void Write(char value) => Fill();
    }

    [System.Text.Json.Serialization.JsonConverter(typeof(MoneyConverter))]
    private sealed class Money;

    private sealed class MoneyConverter : System.Text.Json.Serialization.JsonConverter<Money>
    {
        public override Money Read(
            ref System.Text.Json.Utf8JsonReader reader,
            Type type,
            System.Text.Json.JsonSerializerOptions options
        ) => new();

        public override void Write(
            System.Text.Json.Utf8JsonWriter writer,
            Money value,
            System.Text.Json.JsonSerializerOptions options
        ) => System.Text.Json.JsonSerializer.Serialize(writer, value, options);
    }
}

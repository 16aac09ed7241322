using static Constructs.Probe;

namespace Constructs;

public static class Members
{
    private interface IShape
    {
        int Nesting(int n) => Call(n) == 0 ? 0 : Nesting(n - 1) + 1;

        int Sides();
    }

    private interface ICountable<TSelf>
        where TSelf : ICountable<TSelf>
    {
        static abstract int Down(int n);
    }

    public static object PropertiesIndexersAndOperators()
    {
        var chain = new Link(new Link(new Link(null)));
        chain.Label = "x";
        return (chain.Length, chain[2].Label, (chain + 2).Length);
    }

    public static object Constructors() => new Derived(3).Total;

    public static object RecursionBeforeTheBaseCall() => new Early(3).Total;

    public static object StaticConstructor() => Seeded.Value;

    public static object VirtualCalls() => new Sum(new Leaf(1), new Sum(new Leaf(2), new Leaf(3))).Evaluate();

    public static object DefaultInterfaceMember() => ((IShape)new Frame(null)).Nesting(3);

    public static object ExplicitImplementation() => ((IShape)new Frame(new Frame(null))).Sides();

    public static object StaticAbstractMember() => CountWith<Counter>(3);

    public static object GenericMethodInNestedGenericType() => new Outer<string>.Inner<int>().Join("a", 1, 2.5, 3);

    public static object PolymorphicRecursion() => Nest(1, 3);

    public static object ExtensionMembers() => (1234.Digits, "abc".Backwards());

    public static object RecordMembers()
    {
        Expect("Equals", 3);
        Expect("GetHashCode", 4);
        Expect("ToString", 2);
        Expect("PrintMembers", 2);
        var (left, right) = (new Cons(1, new Cons(2, null)), new Cons(1, new Cons(2, null)));
        return (
            left.Equals(right),
            right.Equals(default(Cons)),
            left!.GetHashCode() == right!.GetHashCode(),
            left.ToString()
        );
    }

    private static int CountWith<T>(int n)
        where T : ICountable<T> => Call(n) == 0 ? 0 : T.Down(n);

    private static int Nest<T>(T value, int n) => Call(n) == 0 ? typeof(T).Name.Length : Nest((value, value), n - 1);

    extension(int number)
    {
        private int Digits => Call(number, "Digits") < 10 ? 1 : 1 + (number / 10).Digits;
    }

    extension(string text)
    {
        private string Backwards() => Call(text).Length == 0 ? "" : text[1..].Backwards() + text[0];
    }

    private readonly struct Counter : ICountable<Counter>
    {
        public static int Down(int n) => CountWith<Counter>(Call(n) - 1) + 1;
    }

    private static class Seeded
    {
        public static readonly int Value;

        static Seeded() => Value = Seed(3);

        private static int Seed(int n) => Call(n) == 0 ? Value + 1 : 2 * Seed(n - 1);
    }

    private sealed record Cons(int Head, Cons? Tail = null);

    private sealed class Link(Link? next)
    {
        public int Length => Call(1) + (next?.Length ?? 0);

        public string? Label
        {
            get;
            set => _ = next is null ? field = Call(value, "set_Label") : next.Label = Call(value, "set_Label");
        }

        public Link this[int index] => Call(index) == 0 ? this : next![index - 1];

        public static Link operator +(Link link, int more) => Call(more) == 0 ? link : new Link(link) + (more - 1);
    }

    private class Base(int total)
    {
        public int Total { get; protected init; } = total;
    }

    private sealed class Derived : Base
    {
        public Derived(int n)
            : base(n) => Total += Call(n, nameof(Derived)) == 0 ? 0 : new Derived(n - 1).Total;
    }

    private sealed class Early(int n) : Base(Call(n, nameof(Early)) == 0 ? 0 : n + new Early(n - 1).Total);

    private abstract class Term
    {
        public abstract int Evaluate();
    }

    private sealed class Leaf(int value) : Term
    {
        public override int Evaluate() => value;
    }

    private sealed class Sum(Term left, Term right) : Term
    {
        public override int Evaluate() => Call(0) + left.Evaluate() + right.Evaluate();
    }

    private sealed class Frame(IShape? inner) : IShape
    {
        int IShape.Sides() => Call(4) + (inner?.Sides() ?? 0);
    }

    private static class Outer<TOuter>
    {
        public sealed class Inner<TInner>
        {
            public List<TOuter> Join<TOwn>(TOuter outer, TInner inner, TOwn own, int n) =>
                Call(n) == 0 ? [outer] : [.. Join(outer, inner, new[] { own }, n - 1), outer];
        }
    }
}

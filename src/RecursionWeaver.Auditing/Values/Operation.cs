using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Values;

internal sealed record Operation(Op Op, Value Left, Value Right, bool IsUnsigned = false) : Value
{
    private const int Largest = 24;

    public override bool IsKnown { get; } = Left.IsKnown && Right.IsKnown;

    public override int Size { get; } = 1 + Left.Size + Right.Size;

    public override bool IsCondition =>
        Op.IsComparison() || (Op is Op.And or Op.Or && (Left.IsCondition || Right.IsCondition));

    public override IEnumerable<Value> Inputs => Left.Inputs.Concat(Right.Inputs);

    /// <summary>The same comparison, with its sides exchanged.</summary>
    public Operation Mirrored =>
        new(
            Op switch
            {
                Op.Less => Op.Greater,
                Op.Greater => Op.Less,
                Op.LessOrEqual => Op.GreaterOrEqual,
                Op.GreaterOrEqual => Op.LessOrEqual,
                _ => Op,
            },
            Right,
            Left,
            IsUnsigned
        );

    public static Value Plus(Value value, long step) => Of(Op.Add, value, new Constant(step));

    /// <summary>Folds constants, so that a counter that was raised and lowered again is the value that it was.</summary>
    public static Value Of(Op op, Value left, Value right, bool isUnsigned = false) =>
        (op, left, right) switch
        {
            (_, Constant a, Constant b) => Compute(op, a.Number, b.Number, isUnsigned) is { } result
                ? new Constant(long.CreateTruncating(result))
                : Unknown,
            (Op.Subtract, _, Constant { Number: > long.MinValue } step) => Plus(left, -step.Number),
            (Op.Add, Constant, _) => Of(op, right, left),
            (Op.Add, _, Constant { Number: 0 }) => left,
            (Op.Add, Operation { Op: Op.Add, Right: Constant first } sum, Constant second) => Plus(
                sum.Left,
                first.Number + second.Number
            ),
            (Op.Greater, _, Constant { Number: 0 }) when isUnsigned => Truth(left),
            (Op.Equal, { IsCondition: true } or Made or Address, Constant { Number: 0 }) => Not(left),
            (Op.And or Op.Or, Constant, { IsCondition: true }) => Of(op, right, left),
            (Op.And, { IsCondition: true }, Constant other) => other.Number == 0 ? Zero : left,
            (Op.Or, { IsCondition: true }, Constant other) => other.Number == 0 ? left : One,
            _ when left.Size + right.Size > Largest => Unknown,
            (Op.And or Op.Or, _, _) when left.IsCondition || right.IsCondition => new Operation(
                op,
                Truth(left),
                Truth(right)
            ),
            (Op.Add, _, _) when IsSummand(left) && IsSummand(right) => new Operation(op, left, right),
            (_, Operation { Op: Op.Add }, { IsKnown: true }) when op.IsComparison() => new Operation(
                op,
                left,
                right,
                isUnsigned
            ),
            _ => left.IsKnown && right.IsKnown && left is not Room && right is not Room
                ? new Operation(op, left, right, isUnsigned)
                : Unknown,
        };

    public static Value Truth(Value value) =>
        value switch
        {
            { IsCondition: true } => value,
            Made or Address => One,
            _ => Of(Op.NotEqual, value, Zero),
        };

    public static Value Not(Value value) =>
        Truth(value) switch
        {
            Constant constant => constant.Number == 0 ? One : Zero,
            Room room => new NoRoom(room),
            NoRoom lack => lack.Room,
            Operation { Op: Op.And or Op.Or } both => new Operation(
                both.Op == Op.And ? Op.Or : Op.And,
                Not(both.Left),
                Not(both.Right)
            ),
            Operation comparison => new Operation(
                comparison.Op.Opposite(),
                comparison.Left,
                comparison.Right,
                comparison.IsUnsigned
            ),
            _ => Unknown,
        };

    /// <summary>Nothing wraps around here. A result is fitted to its type when it is passed on.</summary>
    /// <returns>Null where the operation would throw.</returns>
    public static Int128? Compute(Op op, Int128 left, Int128 right, bool isUnsigned)
    {
        if (isUnsigned)
        {
            var span =
                Int128.One
                << (Int128.Min(left, right) >= int.MinValue && Int128.Max(left, right) <= uint.MaxValue ? 32 : 64);
            (left, right) = (left < 0 ? left + span : left, right < 0 ? right + span : right);
        }

        return op switch
        {
            Op.Add => left + right,
            Op.Subtract => left - right,
            Op.Multiply => left * right,
            Op.Divide when right != 0 => left / right,
            Op.Remainder when right != 0 => left % right,
            Op.And => left & right,
            Op.Or => left | right,
            Op.Xor => left ^ right,
            Op.ShiftLeft => left << (int)(right & 63),
            Op.ShiftRight => left >> (int)(right & 63),
            Op.Equal => left == right ? 1 : 0,
            Op.NotEqual => left != right ? 1 : 0,
            Op.Less => left < right ? 1 : 0,
            Op.Greater => left > right ? 1 : 0,
            Op.LessOrEqual => left <= right ? 1 : 0,
            Op.GreaterOrEqual => left >= right ? 1 : 0,
            _ => null,
        };
    }

    public override string ToString() =>
        (Op, Right) is (Op.Add, Constant { Number: < 0 } step)
            ? $"{Inner(Left)} - {new Constant(-step.Number)}"
            : $"{Inner(Left)} {Op.Symbol()} {Inner(Right)}";

    private static bool IsSummand(Value value) => value.IsKnown || value is Some or Operation { Op: Op.Add };

    private string Inner(Value operand) => operand is Operation && !Op.IsComparison() ? $"({operand})" : $"{operand}";
}

/// <summary>A setting, or a number in its place where it is 0 or null, as in <c>MaxDepth ?? 64</c>.</summary>
internal sealed record Fallback(Value Setting, Constant Default) : Value
{
    public override bool IsKnown => true;

    public override IEnumerable<Value> Inputs => Setting.Inputs;

    public override string ToString() => $"{Setting}";
}

/// <summary>The result of <c>Math.Min</c> or <c>Math.Max</c>, of which one operand may be unknown.</summary>
internal sealed record Extreme(bool IsLeast, Value Left, Value Right) : Value
{
    public override bool IsKnown { get; } = Left.IsKnown && Right.IsKnown;

    public override int Size { get; } = 1 + Left.Size + Right.Size;

    public override IEnumerable<Value> Inputs => Left.Inputs.Concat(Right.Inputs);

    public override string ToString() => $"Math.{(IsLeast ? "Min" : "Max")}({Left}, {Right})";
}

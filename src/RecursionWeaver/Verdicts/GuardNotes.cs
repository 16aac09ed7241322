using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>What a guard saw at a refusal, apart from the traced calls. A trace stores it, to be judged afresh.</summary>
/// <param name="Limit">The limit that was reached.</param>
/// <param name="Method">The full name of the method that was recursing.</param>
/// <param name="Depth">Its depth, as the exception gives it, or 0 where that is not known.</param>
internal sealed record GuardNotes(LimitKind Limit, string Method, int Depth)
{
    /// <summary>How often the cycle repeats on the stack.</summary>
    public int Rounds { get; init; }

    /// <summary>Whether it had gone on with fresh stacks until it reached <c>MaxStack</c>.</summary>
    public bool IsOutOfStacks { get; init; }

    public Doubt.Inside? Outer { get; init; }

    /// <summary>The full names of the guarded methods that each round passes on the stack, and that are not traced.</summary>
    public string[] Between { get; init; } = [];

    public Chain[] Chains { get; init; } = [];

    /// <summary>The last calls on the stack, where the cycle is not traced.</summary>
    public PathCall[] Untraced { get; init; } = [];

    /// <summary>Notes that are damaged are none.</summary>
    public static GuardNotes? Read(ArraySegment<byte> bytes) =>
        Unpacker.TryRead(
            bytes,
            reader =>
            {
                var methods = reader.List(() =>
                {
                    var method = MethodDescription.Read(reader);
                    method.FactBytes = new(reader.ReadBytes(reader.Below(MethodFacts.MostBytes + 1)));
                    return method;
                });
                return new GuardNotes((LimitKind)reader.Number(), reader.Name(), reader.Number())
                {
                    Rounds = reader.Number(),
                    IsOutOfStacks = reader.ReadBoolean(),
                    Chains = reader.List(() => Chain.Read(reader)),
                    Untraced = reader.List(() =>
                        new PathCall(methods[reader.Below(methods.Length)])
                        {
                            Line = reader.Number(),
                            Sample = reader.Optional(() => StateSample.Read(reader)),
                        }
                    ),
                    Outer =
                        reader.BaseStream.Position < bytes.Count
                        && new Doubt.Inside(reader.Name(), reader.Number()) is { Calls: > 0 } outer
                            ? outer
                            : null,
                    Between = reader.BaseStream.Position < bytes.Count ? reader.List(reader.Name) : [],
                };
            }
        );

    public byte[] Write()
    {
        using var writer = new Packer();
        var methods = Untraced.Select(call => call.Method).Distinct().ToList();
        writer.List(
            methods,
            method =>
            {
                method.Write(writer);
                writer.Number(method.FactBytes.Count);
                writer.Write(method.FactBytes.Array ?? [], method.FactBytes.Offset, method.FactBytes.Count);
            }
        );
        writer.Number((int)Limit);
        writer.Name(Method);
        writer.Number(Depth);
        writer.Number(Rounds);
        writer.Write(IsOutOfStacks);
        writer.List(Chains, chain => chain.Write(writer));
        writer.List(
            Untraced,
            call =>
            {
                writer.Number(methods.IndexOf(call.Method));
                writer.Number(call.Line);
                writer.Optional(call.Sample, sample => sample.Write(writer));
            }
        );
        writer.Name(Outer?.Method ?? "");
        writer.Number(Outer?.Calls ?? 0);
        writer.List(Between, writer.Name);
        return writer.ToArray();
    }
}

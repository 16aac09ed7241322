using RecursionWeaver.Metadata;

namespace RecursionWeaver.Decoding;

/// <summary>What lay ahead, at a refusal, of the objects that a recursion was going through.</summary>
/// <param name="Method">The full name of the method.</param>
/// <param name="Path">Where each of its calls has one of the objects. Empty where generated code walks them.</param>
/// <param name="Type">The name of the last object's type.</param>
/// <param name="Links">The fields that lead from one of them to the next.</param>
/// <param name="Ahead">About how many levels there are that the recursion had not come to.</param>
/// <param name="Size">About how many of the objects can be reached.</param>
/// <param name="IsCyclic">Whether the links lead back to one of them.</param>
internal sealed record Chain(string Method, string Path, string Type, Field[] Links, int Ahead, int Size, bool IsCyclic)
{
    /// <summary>A recursion that makes its own data is a few objects ahead of itself.</summary>
    public const int LeastAhead = 8;

    public static Chain Read(Unpacker reader) =>
        new(
            reader.Name(),
            reader.Name(),
            reader.Name(),
            reader.List(reader.Field),
            reader.Number(),
            reader.Number(),
            reader.ReadBoolean()
        );

    public void Write(Packer writer)
    {
        Array.ForEach([Method, Path, Type], writer.Name);
        writer.List(Links, writer.Field);
        Array.ForEach([Ahead, Size], writer.Number);
        writer.Write(IsCyclic);
    }
}

using System.Text;
using Mono.Cecil;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>
/// The stream that Cecil writes a module to. It puts back what Cecil would change: lone surrogates in constants, and
/// the sizes of stack and heap in the header. That is done before Cecil reads the image back to hash and sign it.
/// </summary>
internal sealed class FaithfulImage : MemoryStream
{
    private const char Replacement = '\uFFFD';

    private readonly List<(IConstantProvider Owner, string Read, string StandIn, byte[] Original)> constants = [];
    private readonly byte[] original;
    private bool isRepaired;

    /// <param name="module">A module whose tokens are still those of the original.</param>
    /// <param name="original">The image that it was read from.</param>
    public FaithfulImage(ModuleDefinition module, byte[] original)
        : base(original.Length)
    {
        this.original = original;
        var altered = module
            .GetTypes()
            .SelectMany(ConstantOwners)
            .Where(owner => owner.HasConstant && owner.Constant is string text && text.IndexOf(Replacement) >= 0)
            .ToList();
        var stored = altered.Count == 0 ? [] : new StringConstants(original).Read();
        foreach (var owner in altered.Where(owner => stored.ContainsKey(owner.MetadataToken.ToUInt32())))
        {
            // The stand-in can be found in the image, and is long enough to be overwritten with the original.
            var read = (string)owner.Constant;
            var standIn = $"<RecursionWeaver constant {constants.Count}>{new string(' ', read.Length)}";
            constants.Add((owner, read, standIn, stored[owner.MetadataToken.ToUInt32()]));
            owner.Constant = standIn;
        }
    }

    public byte[] Finish()
    {
        Repair();
        constants.ForEach(constant => constant.Owner.Constant = constant.Read);
        return ToArray();
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        Repair();
        return base.Read(buffer, offset, count);
    }

    private static IEnumerable<IConstantProvider> ConstantOwners(TypeDefinition type) =>
        type
            .Methods.Where(method => method.HasParameters)
            .SelectMany(method => method.Parameters)
            .Concat<IConstantProvider>(type.Fields)
            .Concat(type.Properties);

    private static byte[] AsBlob(byte[] content) =>
        content.Length switch
        {
            < 0x80 and var n => [(byte)n, .. content],
            < 0x4000 and var n => [(byte)(0x80 | (n >> 8)), (byte)n, .. content],
            var n => [(byte)(0xC0 | (n >> 24)), (byte)(n >> 16), (byte)(n >> 8), (byte)n, .. content],
        };

    private static int IndexOf(byte[] wanted, byte[] image, int from)
    {
        for (var at = Array.IndexOf(image, wanted[0], from); ; at = Array.IndexOf(image, wanted[0], at + 1))
        {
            var matched = 1;
            while (matched < wanted.Length && image[at + matched] == wanted[matched])
            {
                matched++;
            }

            if (matched == wanted.Length)
            {
                return at;
            }
        }
    }

    private void Repair()
    {
        if (isRepaired)
        {
            return;
        }

        isRepaired = true;
        var image = GetBuffer();
        ImageKind.CopyMemorySizes(original, image);
        foreach (var (_, _, standIn, content) in constants)
        {
            var place = IndexOf(AsBlob(Encoding.Unicode.GetBytes(standIn)), image, ImageKind.MetadataOffset(image));
            AsBlob(content).CopyTo(image, place);
        }
    }
}

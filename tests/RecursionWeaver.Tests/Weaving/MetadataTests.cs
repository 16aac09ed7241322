namespace RecursionWeaver.Tests.Weaving;

/// <summary>What reflection sees. <c>CorpusTests</c> makes the same comparison over real packages.</summary>
public sealed class MetadataTests
{
    [Theory]
    [InlineData("guard", false)]
    [InlineData("trace", false)]
    [InlineData("trace", true)]
    public void Weaving_adds_only_what_is_stated(string mode, bool optimize)
    {
        var original = new Compiler(Optimize: optimize).Fixtures("Constructs");

        MetadataListing.AssertOnlyStatedAdditions(original, Subject.Weave(original, "--mode", mode));
    }

    [Fact]
    public void Constants_and_attribute_arguments_keep_every_bit()
    {
        var original = Subject.Compile(
            $$"""
            public const string High = "\uD800", Low = "\uDC00", Same = "\uD800", Real = "\uFFFD", Pair = "\uD83D\uDE00";
            public const string Long = "\uDBFF{{new string('x', 60)}}", Longer = "{{new string('y', 9000)}}\uDFFF";
            public const double NotANumber = double.NaN, MinusZero = -0.0;
            [System.ComponentModel.Description("a\uD800")] [Recursive(Redact = "x")]
            public static string F(int n, string text = "\uDC00\uD800") => n == 0 ? text + "\uD801" : F(n - 1, text);
            """
        );

        var woven = Subject.Weave(original);

        MetadataListing.AssertOnlyStatedAdditions(original, woven);
        Assert.Equal("\uDC00\uD800\uD801", new Subject(woven).Call("F", 2, Type.Missing));
    }

    [Fact]
    public void A_larger_stack_in_the_header_is_kept()
    {
        var original = Subject.Compile("public static int F(int n) => n == 0 ? 0 : F(n - 1) + 1;");
        var image = File.ReadAllBytes(original);
        BitConverter.GetBytes(64 << 20).CopyTo(image, BitConverter.ToInt32(image, 0x3C) + 24 + 72);
        File.WriteAllBytes(original, image);

        using var woven = new System.Reflection.PortableExecutable.PEReader(File.OpenRead(Subject.Weave(original)));

        Assert.Equal(64UL << 20, woven.PEHeaders.PEHeader!.SizeOfStackReserve);
    }
}

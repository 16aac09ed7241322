using System.Text;
using RecursionWeaver.Fixing.Compiling;

namespace RecursionWeaver.Tests.Fixing;

public sealed class SourceFileTests
{
    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("iso-8859-1", false)]
    public void An_edit_keeps_the_encoding_and_the_line_ends(string name, bool hasMark)
    {
        var (encoding, path) = (Encoding.GetEncoding(name), Paths.NewFile("A.cs"));
        byte[] Bytes(string sign) =>
            [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes($"// café\r\na {sign} b\nc")];
        File.WriteAllBytes(path, Bytes("<="));
        var file = new SourceFile(path);

        Assert.True(file.TryWrite(file.Text.Replace("<=", "<")));

        Assert.Equal(Bytes("<"), File.ReadAllBytes(path));
    }

    [Fact]
    public void A_file_that_has_changed_meanwhile_is_left_alone()
    {
        var file = new SourceFile(Paths.Write(Paths.NewFolder(), "A.cs", "old"));
        File.WriteAllText(file.Path, "new");

        Assert.False(file.TryWrite("patched"));

        Assert.Equal("new", File.ReadAllText(file.Path));
    }
}

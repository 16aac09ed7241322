using System.Reflection.PortableExecutable;

namespace RecursionWeaver.Tests.Tooling;

public sealed class WeaveCommandTests
{
    private static readonly string Good = Subject.Compile("public static int F(int n) => F(n + 1) + 1;");

    public static TheoryData<string, string> BadFiles =>
        new()
        {
            { "native", "is native code" },
            { "mixed", "is mixed-mode" },
            { "truncated", "is truncated" },
            { "damaged", "is damaged" },
            { "junk", "is damaged or obfuscated" },
            { "text", "is not a .NET assembly" },
            { "woven", "is already woven" },
        };

    [Theory]
    [MemberData(nameof(BadFiles))]
    public void A_file_that_cannot_be_woven_is_named_with_the_cause_and_nothing_is_written(string kind, string cause)
    {
        var (file, parent) = (Paths.NewFile("Bad.dll"), Paths.NewFolder());
        File.WriteAllBytes(file, Spoil(kind));

        ReportTests.AssertRefused(
            Shell.Rweave("weave", file, "--out", Path.Combine(parent, "out")),
            $"Bad.dll {cause}"
        );
        Assert.Empty(Directory.GetFileSystemEntries(parent));
    }

    [Theory]
    [MemberData(nameof(BadFiles))]
    public void One_such_file_in_a_folder_is_carried_over_and_does_not_stop_the_rest(string kind, string cause)
    {
        var (input, output) = (Paths.Copy(Path.GetDirectoryName(Good)!, Paths.NewFolder()), Paths.NewFolder());
        File.WriteAllBytes(Path.Combine(input, "Bad.dll"), Spoil(kind));
        Paths.Write(input, "data/settings.json", "{}");

        Assert.Contains($"warning: Bad.dll {cause}", Shell.Rweave("weave", input, "--out", output).Succeeded().Error);
        Assert.Equal(
            File.ReadAllBytes(Path.Combine(input, "Bad.dll")),
            File.ReadAllBytes(Path.Combine(output, "Bad.dll"))
        );
        Assert.Equal("{}", File.ReadAllText(Path.Combine(output, "data/settings.json")));
        new Subject(Path.Combine(output, "Subject.dll")).Throws<RecursionLimitException>("F", 0);
    }

    [Fact]
    public void Reference_assemblies_and_symbols_that_do_not_match_are_no_obstacle()
    {
        var (input, output) = (Paths.Copy(Path.GetDirectoryName(Good)!, Paths.NewFolder()), Paths.NewFolder());
        File.Copy(
            Path.Combine(Paths.FromBuild("ReferenceAssemblies"), "System.Xml.XDocument.dll"),
            Path.Combine(input, "System.Xml.XDocument.dll")
        );
        File.Copy(
            Path.ChangeExtension(Subject.Compile(""), "pdb"),
            Path.Combine(input, "Subject.pdb"),
            overwrite: true
        );

        var outcome = Shell.Rweave("weave", input, "--out", output).Succeeded();

        Assert.StartsWith(
            "rweave: warning: Subject.dll: its symbols are left out",
            Assert.Single(outcome.Error.Split('\n'), line => line.Contains("warning") && !line.Contains("RW100"))
        );
        new Subject(Path.Combine(output, "Subject.dll")).Throws<RecursionLimitException>("F", 0);
    }

    [Fact]
    public void The_output_may_not_touch_the_input_or_files_of_the_user()
    {
        var input = Paths.Copy(Path.GetDirectoryName(Good)!, Path.Combine(Paths.NewFolder(), "input"));
        var theirs = Path.GetDirectoryName(Paths.Write(Paths.NewFolder(), "thesis.txt", "mine"))!;

        ReportTests.AssertRefused(
            Shell.Rweave("weave", input, "--out", Path.Combine(input, "out")),
            "is inside the input"
        );
        ReportTests.AssertRefused(Shell.Rweave("weave", input, "--out", input), "holds the input");
        ReportTests.AssertRefused(
            Shell.Rweave("weave", input, "--out", theirs),
            "holds files that rweave did not write"
        );
        if (!OperatingSystem.IsWindows())
        {
            var link = Directory.CreateSymbolicLink(Paths.NewFile("link"), input).FullName;
            ReportTests.AssertRefused(
                Shell.Rweave("weave", input, "--out", Path.Combine(link, "out")),
                "is inside the input"
            );
        }

        Assert.Equal(2, Directory.GetFileSystemEntries(input).Length);
    }

    [Fact]
    public void Weaving_again_replaces_only_what_it_wrote()
    {
        var (input, output) = (Paths.Copy(Path.GetDirectoryName(Good)!, Paths.NewFolder()), Paths.NewFolder());
        var old = Paths.Write(input, "old.txt", "");
        Shell.Rweave("weave", input, "--out", output).Succeeded();
        File.Delete(old);
        Paths.Write(output, "mine.txt", "");

        Shell.Rweave("weave", input, "--out", output, "--max-depth", "3").Succeeded();

        Assert.Equal(
            [".rweave", "RecursionWeaver.dll", "Subject.dll", "Subject.pdb", "mine.txt"],
            Directory.GetFiles(output).Select(Path.GetFileName).Order(StringComparer.Ordinal)
        );
        Assert.Equal(4, new Subject(Path.Combine(output, "Subject.dll")).Throws<RecursionLimitException>("F", 0).Depth);
    }

    private static byte[] Spoil(string kind)
    {
        var bytes = File.ReadAllBytes(kind == "woven" ? Subject.Weave(Good) : Good);
        var headers = new PEHeaders(new MemoryStream(bytes));
        switch (kind)
        {
            case "native":
                Array.Clear(bytes, headers.PEHeaderStartOffset + 208, 8);
                break;
            case "mixed":
                bytes[headers.CorHeaderStartOffset + 16] = 0;
                break;
            case "junk":
                // The call in F gets a token that stands for nothing.
                bytes[bytes.AsSpan().IndexOf((byte[])[0x58, 0x28, 1, 0, 0, 6]) + 2] = 0x7F;
                break;
            case "damaged":
                Array.Clear(bytes, headers.MetadataStartOffset, 64);
                break;
        }

        return kind switch
        {
            "truncated" => bytes[..(bytes.Length / 2)],
            "text" => "a letter"u8.ToArray(),
            _ => bytes,
        };
    }
}

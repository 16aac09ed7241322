using RecursionWeaver.Fixing.Testing;

namespace RecursionWeaver.Tests.Fixing;

public sealed class SuiteTests
{
    [Fact]
    public void A_recorded_run_takes_the_classes_of_xunit_in_the_same_order_in_every_process()
    {
        var names = "ABCDEFG".Select(letter => $"{letter}").ToList();
        var assembly = new Compiler("Classes")
        {
            References = [typeof(FactAttribute).Assembly.Location, typeof(Probes.Variant).Assembly.Location],
        }.Source(
            string.Concat(
                names.Select(name =>
                    $$"""public class {{name}} { [Xunit.Fact] public void Calls() => RecursionWeaver.Probes.Variant.Enter("{{name}}", "").Dispose(); }"""
                )
            )
        );
        void CopyTo(string folder)
        {
            var own = typeof(SuiteTests).Assembly.Location;
            foreach (var file in Directory.GetFiles(Path.GetDirectoryName(own)!).Append(assembly))
            {
                var name = Path.GetFileName(file).Replace(Path.GetFileNameWithoutExtension(own), "Classes");
                File.Copy(file, Path.Combine(folder, name), overwrite: true);
            }
        }

        using var suite = new Suite([new(assembly, CopyTo)], "", [], CancellationToken.None);
        var limits = new Limits(long.MaxValue, int.MaxValue, TimeSpan.FromMinutes(2));

        var recorded = suite.Run(0, suite.Run(0, null, limits).Passed, limits, isRecorded: true);

        Assert.Equal(names, recorded.Calls.Select(call => call.Method));
    }
}

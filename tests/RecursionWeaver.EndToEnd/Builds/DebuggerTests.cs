namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>Under Mono's soft debugger, on a Debug build for .NET Framework.</summary>
public sealed class DebuggerTests
{
    private const string Source = """
        static class Program
        {
            static void Main()
            {
                Sum(2);
                Visit(1);
                foreach (var item in Down(1)) { }
                Later(1).Wait();
            }

            static int Sum(int n)
            {
                if (n == 0)
                    return 0;
                var rest = Sum(n - 1);
                return n + rest;
            }

            static void Visit(int n)
            {
                try { if (n > 0) Visit(n - 1); }
                catch (System.FormatException) { }
                if (n > 1) Visit(n - 2);
            }

            static System.Collections.Generic.IEnumerable<int> Down(int n)
            {
                yield return n;
                if (n > 0)
                    foreach (var item in Down(n - 1))
                        yield return item;
            }

            static async System.Threading.Tasks.Task Later(int n)
            {
                if (n > 0)
                    await Later(n - 1);
            }
        }
        """;

    private static readonly Lazy<string> Built = new(() =>
    {
        var app = Packages.Project(
            Source,
            "<TargetFramework>net472</TargetFramework><ImplicitUsings>disable</ImplicitUsings>",
            Packages.Reference()
        );
        Paths.Write(
            app,
            "FodyWeavers.xml",
            "<Weavers><RecursionWeaver><When Symbol='BREAK' BreakAtDepth='2' /></RecursionWeaver></Weavers>"
        );
        var shell = Packages.In(app);
        shell.Dotnet("build", "-o", "plain", "-p:RecursionWeaverMode=Off").Succeeded();
        shell.Dotnet("build", "-o", "guarded", "-p:RecursionWeaverMode=Guard").Succeeded();
        shell.Dotnet("build", "-o", "traced").Succeeded();
        shell.Dotnet("build", "-o", "breaking", "-p:DefineConstants=BREAK", "-p:RecursionWeaverMode=Trace").Succeeded();
        shell
            .Run("mcs", Paths.Fixture("Cases/stepper/Stepper.cs"), "-r:Mono.Debugger.Soft", "-out:Stepper.exe")
            .Succeeded();
        return app;
    });

    [SkippableTheory]
    [InlineData("over", "traced")]
    [InlineData("into", "traced")]
    [InlineData("over", "guarded")]
    [InlineData("into", "guarded")]
    public void Stepping_stops_where_it_does_unwoven(string how, string build)
    {
        var unwoven = Stops("plain", how);

        Assert.Contains("Sum:17", unwoven);

        Assert.Equal(unwoven, Stops(build, how));
    }

    [SkippableFact]
    public void A_break_shows_the_first_line_of_the_users_method() =>
        Assert.Equal("Sum:12", Stops("breaking", "break"));

    private static string Stops(string build, string how)
    {
        SystemSoftware.Require("mcs");
        var shell = new Shell(Built.Value) { Patience = TimeSpan.FromMinutes(1) };
        var output = shell.Run(SystemSoftware.Require("mono"), "Stepper.exe", $"{build}/App.exe", how).Succeeded().Out;
        return output.Replace("stop ", "").Replace('\n', ' ').Trim();
    }
}

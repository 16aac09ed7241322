using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Loader;

namespace RecursionWeaver.Tests.Support;

/// <summary>An assembly, woven or not, loaded into this process.</summary>
internal sealed class Subject(string path)
{
    private static readonly ConcurrentDictionary<string, Lazy<string>> Programs = new();

    public Assembly Assembly { get; } = new AssemblyLoadContext(path).LoadFromAssemblyPath(path);

    /// <summary>Weaves with the tool, and gives the path of the copy.</summary>
    public static string Weave(string assembly, params string[] options)
    {
        var folder = Paths.NewFolder();
        var outcome = Shell.Rweave(["weave", assembly, "--out", folder, .. options]).Succeeded();

        // Many subjects are endless on purpose.
        Assert.DoesNotContain(
            outcome.Error.Split('\n'),
            line => line.Contains("warning") && !line.Contains(" RW100") && !line.Contains(" RW0002")
        );
        return Path.Combine(folder, Path.GetFileName(assembly));
    }

    public static string[] Config(string attributes, string elements = "") =>
        [
            "--config",
            Paths.Write(
                Paths.NewFolder(),
                "FodyWeavers.xml",
                $"<Weavers><RecursionWeaver {attributes}>{elements}</RecursionWeaver></Weavers>"
            ),
        ];

    /// <summary>Members of a static class named S.</summary>
    public static string Compile(string members, bool optimize = false) =>
        new Compiler(Optimize: optimize).Source($"using RecursionWeaver; public static class S {{\n{members}\n}}");

    public static Subject Of(string members, params string[] options) => new(Weave(Compile(members), options));

    public static Subject Traced(string members, params string[] options) =>
        Of(members, ["--mode", "trace", .. options]);

    /// <summary>The program in Fixtures/Programs, woven once for each set of options.</summary>
    public static string Program(string options, bool optimize = true) =>
        Programs
            .GetOrAdd(
                $"{options} {optimize}",
                _ =>
                    new(() =>
                        Weave(
                            new Compiler("Programs", optimize) { IsProgram = true }.Fixtures("Programs"),
                            options.Split(' ')
                        )
                    )
            )
            .Value;

    /// <summary>Runs a program unwoven and in each mode, which must all print the same.</summary>
    public static (string Output, TraceFile Trace) RunInEveryMode(
        Shell shell,
        string program,
        params string[] arguments
    )
    {
        var path = shell.Variables["RECURSIONWEAVER_TRACE"] = Paths.NewFile("run.rtrace");
        var expected = shell.Dotnet([program, .. arguments]).Succeeded().Out;
        foreach (var options in new[] { "--mode guard", "--mode guard --max-depth 50", "--mode trace" })
        {
            Assert.Equal(
                expected,
                shell.Dotnet([Weave(program, options.Split(' ')), .. arguments]).Succeeded().Out
            );
        }

        return (expected, TraceFile.Open(path));
    }

    public object? Call(string method, params object?[] arguments)
    {
        var split = method.LastIndexOf('.');
        var type = Assembly.GetType(split < 0 ? "S" : method[..split], throwOnError: true)!;
        var result = type.GetMethod(method[(split + 1)..])!
            .Invoke(null, BindingFlags.DoNotWrapExceptions, null, arguments, null);
        if (result is not Task task)
        {
            return result;
        }

        task.GetAwaiter().GetResult();
        return task.GetType().GetProperty("Result")?.GetValue(task);
    }

    /// <summary>
    /// Runs a method to its end or its exception, away from the test framework's synchronization context.
    /// </summary>
    public TraceFile Trace(string method, params object?[] arguments)
    {
        using var capture = CallCapture.Start();
        OnOwnThread(() => Call(method, arguments));
        capture.Dispose();
        return capture.Trace;
    }

    /// <summary>Like <see cref="Trace"/>, for the tool.</summary>
    public string TraceToFile(string method, params object?[] arguments)
    {
        using var scope = new Recording.TraceScope();
        OnOwnThread(() => Call(method, arguments));
        var file = Paths.NewFile("subject.rtrace");
        File.WriteAllBytes(file, scope.ToArray());
        return file;
    }

    public T Throws<T>(string method, params object?[] arguments)
        where T : Exception => Assert.IsType<T>(OnOwnThread(() => Call(method, arguments)));

    /// <returns>The result or the exception.</returns>
    public static object? OnOwnThread(Func<object?> work, int stackSize = 1 << 20)
    {
        object? outcome = null;
        var thread = new Thread(
            () =>
            {
                try
                {
                    outcome = work();
                }
                catch (Exception exception)
                {
                    outcome = exception;
                }
            },
            stackSize
        );
        thread.Start();
        thread.Join();
        return outcome;
    }
}

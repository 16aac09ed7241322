using System.Diagnostics;
using System.IO.Pipes;
using System.Text;
using System.Text.Json;
using Microsoft.CodeAnalysis;
using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.TestHost;

namespace RecursionWeaver.Fixing.Testing;

/// <summary>A process that runs one project's tests on a copy of its output. It is started again after it has died.</summary>
internal sealed class HostProcess : IDisposable
{
    private static readonly string Host = typeof(Request).Assembly.Location;

    private readonly string folder = Directory.CreateTempSubdirectory("rweave-").FullName;
    private readonly TestAssembly tests;
    private readonly string filter;
    private (Process Process, NamedPipeServerStream Pipe, StreamReader Reader)? running;

    /// <param name="tests">The tests.</param>
    /// <param name="filter">As for <c>dotnet test</c>, or empty.</param>
    /// <param name="images">The assemblies to take in place of the ones that were built.</param>
    public HostProcess(TestAssembly tests, string filter, Dictionary<Project, byte[]> images)
    {
        (this.tests, this.filter) = (tests, filter);
        tests.CopyTo(folder);
        File.Copy(Host, InCopy(Host), overwrite: true);
        foreach (var (project, image) in images.Where(one => tests.Uses(one.Key.Output)))
        {
            File.WriteAllBytes(InCopy(project.Output), image);
            File.Delete(Path.ChangeExtension(InCopy(project.Output), ".pdb"));
        }
    }

    /// <summary>The first thing that it wrote to its standard error.</summary>
    public string? Complaint { get; private set; }

    /// <returns>Null if the process died, or took too long.</returns>
    public Reply? Run(Request request, TimeSpan patience, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            if (running is null)
            {
                Start(cancellation);
                patience += TimeSpan.FromSeconds(10);
            }

            limit.CancelAfter(patience);
            running!.Value.Pipe.Write(Encoding.UTF8.GetBytes(JsonSerializer.Serialize(request) + "\n"));
            if (running.Value.Reader.ReadLineAsync(limit.Token).AsTask().GetAwaiter().GetResult() is { } line)
            {
                return JsonSerializer.Deserialize<Reply>(line);
            }
        }
        catch (Exception exception) when (exception is IOException or OperationCanceledException or JsonException)
        {
            // It is a result like any other.
        }

        Stop();
        return null;
    }

    public void Dispose()
    {
        Stop();
        Directory.Delete(folder, recursive: true);
    }

    private string InCopy(string path) => Path.Combine(folder, Path.GetFileName(path));

    private void Start(CancellationToken cancellation)
    {
        var (name, assembly) = ($"rweave-{Guid.NewGuid():N}"[..20], InCopy(tests.Path));
        var start = new ProcessStartInfo(
            Path.Combine(Sdk.Root, OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"),
            [
                "exec",
                "--runtimeconfig",
                Path.ChangeExtension(assembly, "runtimeconfig.json"),
                "--depsfile",
                Path.ChangeExtension(assembly, "deps.json"),
                InCopy(Host),
                name,
                assembly,
                tests.Folder,
                Sdk.Folder!,
                filter,
            ]
        )
        {
            WorkingDirectory = tests.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { [TraceOptions.DestinationVariable] = "off", ["DOTNET_TieredPGO"] = "0" },
        };
        var pipe = new NamedPipeServerStream(
            name,
            PipeDirection.InOut,
            1,
            PipeTransmissionMode.Byte,
            PipeOptions.Asynchronous | PipeOptions.CurrentUserOnly
        );
        var process = Process.Start(start)!;
        running = (process, pipe, new StreamReader(pipe));
        process.StandardInput.Close();
        process.ErrorDataReceived += (_, line) => Complaint ??= line.Data;
        process.BeginErrorReadLine();
        process.BeginOutputReadLine();
        Task.WaitAny([pipe.WaitForConnectionAsync(cancellation), process.WaitForExitAsync(cancellation)], cancellation);
        if (!pipe.IsConnected)
        {
            throw new IOException("The host did not start.");
        }
    }

    private void Stop()
    {
        if (running is var (process, pipe, _))
        {
            running = null;
            process.Kill();
            process.WaitForExit(TimeSpan.FromSeconds(5));
            process.Dispose();
            pipe.Dispose();
        }
    }
}

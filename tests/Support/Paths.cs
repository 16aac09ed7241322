using System.Reflection;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;

namespace RecursionWeaver.Tests.Support;

internal static class Paths
{
    private static readonly string Scratch = Directory.CreateTempSubdirectory("rweave-tests-").FullName;
    private static int folders;

    public static string Tool => Path.Combine(AppContext.BaseDirectory, "rweave.dll");

    public static string InRepository(string path) => Path.GetFullPath(Path.Combine(FromBuild("RepositoryRoot"), path));

    public static string Fixture(string path) => InRepository($"tests/Fixtures/{path}");

    public static string FromBuild(string key) =>
        typeof(Paths)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(metadata => metadata.Key == key)
            .Value!;

    /// <summary>Every scratch path has a space and a letter outside ASCII, so every test covers those.</summary>
    public static string NewFolder() =>
        Directory.CreateDirectory(Path.Combine(Scratch, $"tést {Interlocked.Increment(ref folders)}")).FullName;

    public static string NewFile(string name) => Path.Combine(NewFolder(), name);

    public static string Write(string folder, string name, string text)
    {
        var path = Path.Combine(folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
        return path;
    }

    public static string Copy(string from, string to)
    {
        foreach (var file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            var copy = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy, overwrite: true);
        }

        return to;
    }

    /// <summary>A line for each file and folder in a folder, with a hash of its content.</summary>
    public static string[] Contents(string folder) =>
        [
            .. new DirectoryInfo(folder)
                .EnumerateFileSystemInfos("*", SearchOption.AllDirectories)
                .Select(entry =>
                    $"{Path.GetRelativePath(folder, entry.FullName)} {entry.LinkTarget} "
                    + (entry is FileInfo ? Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(entry.FullName))) : "")
                )
                .Order(StringComparer.Ordinal),
        ];

#pragma warning disable CA2255 // The test process must not leave traces or scratch files behind.
    [ModuleInitializer]
#pragma warning restore CA2255
    internal static void Initialize()
    {
        Recursion.CloseTrace();
        Environment.SetEnvironmentVariable("RECURSIONWEAVER_CACHE", Scratch);
        Environment.SetEnvironmentVariable("RECURSIONWEAVER_TRACE", null);

        // The test host is given little time to exit, so what an earlier run left is removed too.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Remove(new DirectoryInfo(Scratch));
        foreach (var old in new DirectoryInfo(Path.GetTempPath()).GetDirectories("rweave-tests-*"))
        {
            if (DateTime.UtcNow - old.LastWriteTimeUtc > TimeSpan.FromMinutes(30))
            {
                Remove(old);
            }
        }
    }

    private static void Remove(DirectoryInfo folder)
    {
        try
        {
            folder.Delete(recursive: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // It is in use, or another user's.
        }
    }
}

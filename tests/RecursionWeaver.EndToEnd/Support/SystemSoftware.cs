namespace RecursionWeaver.EndToEnd.Support;

/// <summary>
/// What a machine with only the SDK lacks. A test that needs it is skipped, except in CI, where it fails.
/// </summary>
internal static class SystemSoftware
{
    public static string Require(params string[] names)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var found = names
            .SelectMany(name =>
                folders.Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? $"{name}.exe" : name))
            )
            .FirstOrDefault(File.Exists);
        Require(found is not null, $"{names[0]} is not installed.");
        return found!;
    }

    public static string RequireNodePackage(string path)
    {
        var full = Paths.InRepository($".ci/node_modules/{path}");
        Require(Path.Exists(full), $"{path} is not installed: run 'npm ci' in .ci.");
        return full;
    }

    public static void Require(bool isPresent, string message)
    {
        Assert.True(isPresent || Environment.GetEnvironmentVariable("CI") != "true", message);
        Skip.IfNot(isPresent, message);
    }
}

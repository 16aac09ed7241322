namespace RecursionWeaver.Auditing;

/// <summary>The repository in which the tool was started.</summary>
internal static class Checkout
{
    /// <summary>A build for continuous integration puts this in place of the repository's folder.</summary>
    private const string Placeholder = "/_/";

    /// <summary>The nearest folder that has a <c>.git</c>, or else the current one.</summary>
    public static string Root => field ??= RootAbove(Environment.CurrentDirectory);

    /// <summary>Where a file lies that symbols name.</summary>
    public static string PathOf(string file) =>
        file.StartsWith(Placeholder, StringComparison.Ordinal) ? Path.Combine(Root, file[Placeholder.Length..]) : file;

    private static string RootAbove(string start)
    {
        var folder = start;
        while (folder is not null && !Path.Exists(Path.Combine(folder, ".git")))
        {
            folder = Path.GetDirectoryName(folder);
        }

        return folder ?? start;
    }
}

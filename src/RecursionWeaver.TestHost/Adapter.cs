using System.Reflection;
using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Adapter;

namespace RecursionWeaver.TestHost;

/// <summary>Runs tests through the adapter that <c>dotnet test</c> uses, so that their framework runs them its own way.</summary>
internal sealed class Adapter(string assembly, string filter)
{
    private readonly RunContext context = new(filter);
    private readonly List<Type> types =
    [
        .. Directory
            .GetFiles(Path.GetDirectoryName(assembly)!, "*.dll")
            .Where(Request.IsAdapter)
            .SelectMany(path => TypesIn(Assembly.LoadFrom(path)))
            .Where(type => !type.IsAbstract),
    ];

    private ILookup<string, TestCase>? known;

    public void Discover()
    {
        if (known is null)
        {
            var found = new Results(wanted: null, stop: null);
            All<ITestDiscoverer>()
                .ForEach(discoverer => discoverer.DiscoverTests([assembly], new RunContext(""), found, found));
            known = found.Discovered.ToLookup(Results.NameOf);
        }
    }

    /// <param name="names">Null for all that the filter lets through.</param>
    /// <param name="stopsAtFailure">Whether the first test that fails ends the run.</param>
    /// <param name="isOrdered">Whether their calls are to be compared with another run's. xunit orders classes anew in each process.</param>
    public Results Run(List<string>? names, bool stopsAtFailure, bool isOrdered)
    {
        var executors = All<ITestExecutor>();
        var results = new Results(
            names?.ToHashSet(),
            stopsAtFailure ? () => executors.ForEach(executor => executor.Cancel()) : null
        );
        foreach (var executor in executors)
        {
            if (names is null)
            {
                executor.RunTests([assembly], context, results);
                continue;
            }

            var isShuffled =
                isOrdered && executor.GetType().Namespace?.StartsWith("Xunit", StringComparison.Ordinal) == true;
            foreach (
                var together in names
                    .SelectMany(name => known![name])
                    .GroupBy(test => isShuffled ? Path.ChangeExtension(test.FullyQualifiedName, null) : "")
                    .TakeWhile(_ => !stopsAtFailure || results.Failed.Count == 0)
            )
            {
                executor.RunTests(together, new RunContext(""), results);
            }
        }

        return results;
    }

    /// <summary>An adapter also has types for the newer test platform, which need not be there.</summary>
    private static IEnumerable<Type> TypesIn(Assembly adapter)
    {
        try
        {
            return adapter.GetTypes();
        }
        catch (ReflectionTypeLoadException exception)
        {
            return exception.Types.OfType<Type>();
        }
    }

    private List<T> All<T>() =>
        [
            .. types
                .Where(typeof(T).IsAssignableFrom)
                .Select(type => (T)Activator.CreateInstance(type, nonPublic: true)!),
        ];
}

using System.ComponentModel;
using System.Diagnostics;
using System.Reflection;

namespace RecursionWeaver.Redirection;

/// <summary>
/// What a program under <c>rweave run</c> calls in place of the framework's members that give or take the path of code.
/// The paths that it gets are in its real folder, and the code that it loads from there is the woven copy. Each method
/// is named after the type and the member that it stands for, and takes that member's object first.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
#pragma warning disable CS1591, CA1707 // The names are the documentation.
public static class Redirected
{
    private static CodeCopy Code => CodeCopy.Current;

    public static string? Assembly_get_Location(object assembly) => Code.RealFile(((Assembly)assembly).Location);

    public static string? Assembly_get_CodeBase(object assembly) =>
        Code.RealUri(((Assembly)assembly).CodeBase, isEscaped: false);

    public static string? Assembly_get_EscapedCodeBase(object assembly) =>
        Code.RealUri(((Assembly)assembly).EscapedCodeBase, isEscaped: true);

    public static string? AssemblyName_get_CodeBase(object name) =>
        Code.RealUri(((AssemblyName)name).CodeBase, isEscaped: false);

    public static string? Module_get_FullyQualifiedName(object code) =>
        Code.RealFile(((Module)code).FullyQualifiedName);

    public static string? ProcessModule_get_FileName(object code) => Code.RealFile(((ProcessModule)code).FileName);

    public static string? AppContext_get_BaseDirectory() => Code.Real(AppContext.BaseDirectory);

    public static string? AppDomain_get_BaseDirectory(object domain) => Code.Real(((AppDomain)domain).BaseDirectory);

    public static string? Application_get_StartupPath() =>
        Code.Real(AppContext.BaseDirectory.TrimEnd(Path.DirectorySeparatorChar));

    public static string? Environment_get_ProcessPath() =>
        Code.Real((string?)typeof(Environment).GetProperty("ProcessPath").GetValue(null));

    public static string? Environment_get_CommandLine() => Code.Real(Environment.CommandLine);

    public static string?[] Environment_GetCommandLineArgs() =>
        Array.ConvertAll(Environment.GetCommandLineArgs(), Code.Real);

    public static Assembly Assembly_LoadFrom(string path) => Assembly.LoadFrom(Code.Copy(path));

    public static Assembly Assembly_UnsafeLoadFrom(string path) => Assembly.UnsafeLoadFrom(Code.Copy(path));

    public static Assembly Assembly_LoadFile(string path) => Assembly.LoadFile(Code.Copy(path));

    public static Assembly Assembly_Load(byte[] image) => Assembly.Load(Code.Copy(image));

    /// <summary>The symbols that are given fit only the unwoven code.</summary>
    public static Assembly Assembly_Load(byte[] image, byte[] symbols) =>
        Code.Copy(image) is var copy && copy != image ? Assembly.Load(copy) : Assembly.Load(image, symbols);

    public static Assembly AssemblyLoadContext_LoadFromAssemblyPath(object context, string path) =>
        Bound<Func<string, Assembly>>(context, "LoadFromAssemblyPath")(Code.Copy(path));

    public static Assembly AssemblyLoadContext_LoadFromStream(object context, Stream image) =>
        AssemblyLoadContext_LoadFromStream(context, image, null);

    public static Assembly AssemblyLoadContext_LoadFromStream(object context, Stream image, Stream? symbols)
    {
        var load = Bound<Func<Stream, Stream?, Assembly>>(context, "LoadFromStream");
        if (image is not { CanRead: true })
        {
            return load(image, symbols);
        }

        using var read = new MemoryStream();
        image.CopyTo(read);
        var bytes = read.ToArray();
        var copy = Code.Copy(bytes);
        return load(new MemoryStream(copy), copy == bytes ? symbols : null);
    }

    public static bool Process_Start(object process) =>
        ChildProcesses.Start(((Process)process).StartInfo, () => ((Process)process).Start() ? (Process)process : null)
            is not null;

    public static Process? Process_Start(ProcessStartInfo start) =>
        ChildProcesses.Start(start, () => Process.Start(start));

    public static Process? Process_Start(string file) => Process_Start(new ProcessStartInfo(file));

    public static Process? Process_Start(string file, string arguments) =>
        Process_Start(new ProcessStartInfo(file, arguments));

    public static Process? Process_Start(string file, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(file);
        var list = (ICollection<string>)typeof(ProcessStartInfo).GetProperty("ArgumentList").GetValue(start);
        arguments.ToList().ForEach(list.Add);
        return Process_Start(start);
    }

    /// <summary>.NET Standard has no load contexts.</summary>
    private static T Bound<T>(object context, string method)
        where T : Delegate => (T)Delegate.CreateDelegate(typeof(T), context, method);
}

using System.Reflection;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

// "jit <list>" compiles the methods listed as "file token". "compile <folder>" compiles its sources and prints a hash.
if (args[0] == "compile")
{
    const string Usings =
        "global using System; global using System.Collections.Generic; global using System.Linq; "
        + "global using System.Threading; global using System.Threading.Tasks;";
    var compilation = CSharpCompilation.Create(
        "Output",
        Directory
            .GetFiles(args[1], "*.cs")
            .Order()
            .Select(File.ReadAllText)
            .Append(Usings)
            .Select(text => CSharpSyntaxTree.ParseText(text)),
        Directory.GetFiles(args[2], "*.dll").Order().Select(path => MetadataReference.CreateFromFile(path)),
        new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true, deterministic: true)
    );
    using var image = new MemoryStream();
    Console.WriteLine($"{compilation.Emit(image).Success} {Convert.ToHexString(SHA256.HashData(image.ToArray()))}");
    return;
}

var (prepared, open) = (0, 0);
Parallel.ForEach(File.ReadLines(args[1]).Select(line => line.Split(' ')), line =>
{
    var method = Assembly
        .Load(Path.GetFileNameWithoutExtension(line[0]))
        .ManifestModule.ResolveMethod(int.Parse(line[1]))!;
    var parameters = method
        .DeclaringType!.GetGenericArguments()
        .Concat(method.IsGenericMethod ? method.GetGenericArguments() : [])
        .ToList();
    var isPrepared = new[] { typeof(object), typeof(int), typeof(string) }.Any(guess =>
        TryPrepare(method, [.. parameters.Select(p => Fitting(p, guess))])
    );
    Interlocked.Increment(ref isPrepared ? ref prepared : ref open);
});
Console.WriteLine($"{prepared} prepared, {open} with no type arguments found");

static Type Fitting(Type parameter, Type guess) =>
    parameter
        .GetGenericParameterConstraints()
        .FirstOrDefault(type => !type.ContainsGenericParameters && type != typeof(ValueType))
    ?? (
        parameter.GenericParameterAttributes.HasFlag(GenericParameterAttributes.NotNullableValueTypeConstraint)
            ? typeof(int)
            : guess
    );

static bool TryPrepare(MethodBase method, Type[] arguments)
{
    try
    {
        var (type, count) = (method.DeclaringType!, method.DeclaringType!.GetGenericArguments().Length);
        var closed =
            count == 0
                ? method
                : MethodBase.GetMethodFromHandle(
                    method.MethodHandle,
                    type.MakeGenericType(arguments[..count]).TypeHandle
                )!;
        closed = closed.IsGenericMethod ? ((MethodInfo)closed).MakeGenericMethod(arguments[count..]) : closed;
        RuntimeHelpers.PrepareMethod(closed.MethodHandle, [.. arguments.Select(argument => argument.TypeHandle)]);
        return true;
    }
    catch (Exception exception)
        when (arguments.Length > 0 && exception is ArgumentException or System.Security.VerificationException)
    {
        return false;
    }
    catch (Exception exception)
    {
        Console.WriteLine(
            $"INVALID {method.DeclaringType}.{method.Name}: {exception.GetType().Name} {exception.Message}"
        );
        return true;
    }
}

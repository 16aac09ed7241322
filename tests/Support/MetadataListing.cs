using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using ICSharpCode.Decompiler;
using ICSharpCode.Decompiler.IL;
using ICSharpCode.Decompiler.Metadata;

namespace RecursionWeaver.Tests.Support;

/// <summary>An assembly's metadata as lines of text with no tokens in them, read without Cecil.</summary>
internal sealed class MetadataListing
{
    /// <summary>All that weaving may add. docs/weaving.md has the same list.</summary>
    private static readonly Regex StatedAdditions = new(
        """
        ^(reference\ RecursionWeaver\ 1\.0\.0\.0
        |resource\ RecursionWeaver\.Methods\.\S+\ Private
        |<Module>::<RecursionWeaver>(table|Load|Methods|Check\d*|Watch\d+|CheckEarly|Enter)\ .*
        |\S*(>d(__\d+)?(`\d+)?|VB\$StateMachine\S+)::(<>w__(call|this|argument\d+)|<RecursionWeaver>(Start|End))\ .*
        )$
        """,
        RegexOptions.IgnorePatternWhitespace
    );

    private readonly List<string> lines = [];
    private readonly PEFile file;
    private readonly MetadataReader reader;

    private MetadataListing(PEFile file)
    {
        (this.file, reader) = (file, file.Metadata);
        var (assembly, header) = (reader.GetAssemblyDefinition(), file.Reader.PEHeaders.PEHeader!);
        Add(
            $"assembly {assembly.GetAssemblyName()} {assembly.Flags} {assembly.HashAlgorithm}",
            assembly.GetCustomAttributes()
        );
        Add(
            $"module {reader.GetString(reader.GetModuleDefinition().Name)}",
            reader.GetModuleDefinition().GetCustomAttributes()
        );
        lines.Add(
            $"image {header.Subsystem} {header.SizeOfStackReserve} {header.SizeOfStackCommit} {reader.MetadataVersion}"
        );
        lines.AddRange(
            reader
                .AssemblyReferences.Select(reader.GetAssemblyReference)
                .Select(used => $"reference {reader.GetString(used.Name)} {used.Version}")
        );
        lines.AddRange(
            reader
                .ManifestResources.Select(reader.GetManifestResource)
                .Select(one => $"resource {reader.GetString(one.Name)} {one.Attributes}")
        );
        lines.AddRange(
            reader.ExportedTypes.Select(type => $"forwards {reader.GetString(reader.GetExportedType(type).Name)}")
        );
        foreach (var type in reader.TypeDefinitions)
        {
            AddType(type);
        }
    }

    public static void AssertOnlyStatedAdditions(string original, string woven)
    {
        var (before, after) = (Of(original), Of(woven));
        Assert.Equal("", string.Join('\n', before.Except(after).Take(5)));
        Assert.Equal("", string.Join('\n', after.Except(before).Where(line => !StatedAdditions.IsMatch(line)).Take(5)));
    }

    private static List<string> Of(string path)
    {
        using var file = new PEFile(path, PEStreamOptions.PrefetchEntireImage);
        return new MetadataListing(file).lines;
    }

    private string Name(EntityHandle entity)
    {
        var text = new PlainTextOutput();
        if (!entity.IsNil)
        {
            entity.WriteTo(file, text, default);
        }

        return text.ToString();
    }

    private string Hex(BlobHandle blob) => Convert.ToHexString(reader.GetBlobBytes(blob));

    private string Constant(ConstantHandle handle) =>
        handle.IsNil ? "" : $"= {reader.GetConstant(handle).TypeCode} {Hex(reader.GetConstant(handle).Value)}";

    private void Add(string line, CustomAttributeHandleCollection attributes) =>
        lines.Add(
            line
                + string.Concat(
                    attributes
                        .Select(reader.GetCustomAttribute)
                        .Select(one => $" [{Name(one.Constructor)} {Hex(one.Value)}]")
                )
        );

    private void AddType(TypeDefinitionHandle handle)
    {
        var type = reader.GetTypeDefinition(handle);
        var name = handle.GetFullTypeName(reader).ReflectionName;
        var interfaces = type.GetInterfaceImplementations()
            .Select(one => Name(reader.GetInterfaceImplementation(one).Interface));
        Add(
            $"{name} {type.Attributes} {type.GetLayout().Size} {type.GetLayout().PackingSize} : {Name(type.BaseType)} {string.Join(',', interfaces)}",
            type.GetCustomAttributes()
        );
        AddGenerics(name, type.GetGenericParameters());
        lines.AddRange(
            type.GetMethodImplementations()
                .Select(reader.GetMethodImplementation)
                .Select(one => $"{Name(one.MethodBody)} overrides {Name(one.MethodDeclaration)}")
        );
        foreach (var (place, member) in type.GetFields().Index())
        {
            var field = reader.GetFieldDefinition(member);
            Add(
                $"{name}::{reader.GetString(field.Name)} {place} {Name(member)} {field.Attributes} {field.GetOffset()} {Hex(field.GetMarshallingDescriptor())} {Constant(field.GetDefaultValue())}",
                field.GetCustomAttributes()
            );
        }

        foreach (var (place, member) in type.GetMethods().Index())
        {
            AddMethod($"{name}::{reader.GetString(reader.GetMethodDefinition(member).Name)} {place}", member);
        }

        foreach (var (place, property) in type.GetProperties().Select(reader.GetPropertyDefinition).Index())
        {
            var accessors = property.GetAccessors();
            Add(
                $"{name}::{reader.GetString(property.Name)} {place} {Name(accessors.Getter)} {Name(accessors.Setter)}",
                property.GetCustomAttributes()
            );
        }

        foreach (var (place, raised) in type.GetEvents().Select(reader.GetEventDefinition).Index())
        {
            Add($"{name}::{reader.GetString(raised.Name)} {place} {Name(raised.Type)}", raised.GetCustomAttributes());
        }
    }

    private void AddMethod(string name, MethodDefinitionHandle handle)
    {
        var method = reader.GetMethodDefinition(handle);
        var import = method.GetImport();
        Add(
            $"{name} {Name(handle)} {method.Attributes} {method.ImplAttributes} {reader.GetString(import.Name)} {import.Attributes}",
            method.GetCustomAttributes()
        );
        AddGenerics(name, method.GetGenericParameters());
        foreach (var parameter in method.GetParameters().Select(reader.GetParameter))
        {
            Add(
                $"{name} ({parameter.SequenceNumber} {reader.GetString(parameter.Name)} {parameter.Attributes} {Hex(parameter.GetMarshallingDescriptor())} {Constant(parameter.GetDefaultValue())})",
                parameter.GetCustomAttributes()
            );
        }
    }

    private void AddGenerics(string owner, GenericParameterHandleCollection parameters)
    {
        foreach (var parameter in parameters.Select(reader.GetGenericParameter))
        {
            var constraints = parameter
                .GetConstraints()
                .Select(one => Name(reader.GetGenericParameterConstraint(one).Type));
            Add(
                $"{owner} <{reader.GetString(parameter.Name)} {parameter.Attributes} {string.Join(',', constraints)}>",
                parameter.GetCustomAttributes()
            );
        }
    }
}

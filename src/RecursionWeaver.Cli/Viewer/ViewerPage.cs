using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;

namespace RecursionWeaver.Cli.Viewer;

/// <summary>
/// Assembles the page. The data goes in compressed, as Base64, so no recorded text is ever a part of the markup;
/// and the page's policy lets it run its own script and load nothing.
/// </summary>
internal static class ViewerPage
{
    private static readonly string[] Scripts =
    [
        "dom.js",
        "trace.js",
        "focus.js",
        "rows.js",
        "tree.js",
        "drawing.js",
        "charts.js",
        "growth.js",
        "panel.js",
        "overview.js",
        "search.js",
        "main.js",
    ];

    public static void Write(PageData data, Stream output)
    {
        var script = $"\"use strict\";\n{string.Concat(Scripts.Select(Resource))}";
        var parts = Resource("page.html")
            .Replace(
                "{script-hash}",
                Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script))),
                StringComparison.Ordinal
            )
            .Replace("{style}", Resource("page.css"), StringComparison.Ordinal)
            .Replace("{script}", script, StringComparison.Ordinal)
            .Split("{data}");

        output.Write(Encoding.UTF8.GetBytes(parts[0]));
        using (var base64 = new CryptoStream(output, new ToBase64Transform(), CryptoStreamMode.Write, leaveOpen: true))
        using (var packed = new GZipStream(base64, CompressionLevel.Optimal))
        {
            data.Write(packed);
        }

        output.Write(Encoding.UTF8.GetBytes(parts[1]));
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(ViewerPage).Assembly.GetManifestResourceStream($"Page.{name}")!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}

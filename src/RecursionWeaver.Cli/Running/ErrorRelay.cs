using System.Text;

namespace RecursionWeaver.Cli.Running;

/// <summary>
/// Passes a program's standard error on, byte for byte, but holds back the thousands of lines that .NET prints when
/// the stack overflows.
/// </summary>
internal sealed class ErrorRelay(Stream output)
{
    private static readonly byte[] Heading = "Stack overflow."u8.ToArray();

    private readonly List<byte> held = [];
    private bool isAtLineStart = true;
    private int lineStart;

    /// <summary>The lines of the dump, once the program has ended.</summary>
    public string[] Dump =>
        lineStart == 0 ? [] : Encoding.UTF8.GetString([.. held]).Split('\n', StringSplitOptions.TrimEntries);

    public void Pump(Stream input)
    {
        var (buffer, passed) = (new byte[16 * 1024], new List<byte>());
        for (int count; (count = input.Read(buffer)) > 0; passed.Clear())
        {
            lock (held)
            {
                foreach (var next in buffer.AsSpan(0, count))
                {
                    Take(next, passed);
                }
            }

            output.Write([.. passed]);
        }
    }

    /// <summary>Passes on what was held, where it turns out to be the program's own words.</summary>
    public void Release()
    {
        lock (held)
        {
            output.Write([.. held]);
            held.Clear();
            lineStart = 0;
        }
    }

    private void Take(byte next, List<byte> passed)
    {
        held.Add(next);
        var column = held.Count - 1 - lineStart;
        var fits =
            lineStart == 0
                ? isAtLineStart
                    && (column < Heading.Length ? next == Heading[column] : next is (byte)'\r' or (byte)'\n')
                : column > 0 || next is (byte)' ' or (byte)'-' or (byte)'R';
        if (fits)
        {
            lineStart = next == '\n' ? held.Count : lineStart;
            return;
        }

        passed.AddRange(held);
        held.Clear();
        (isAtLineStart, lineStart) = (next == '\n', 0);
    }
}

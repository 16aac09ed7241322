using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using DiffPlex;
using DiffPlex.Model;

namespace RecursionWeaver.Fixing.Searching;

/// <summary>Writes a change to a file as <c>git apply</c> takes it, with the file's own line ends.</summary>
internal static class Patch
{
    private const int Context = 3;

    public static string Of(Candidate candidate, string folder)
    {
        var mark = candidate.File.HasMark ? "\uFEFF" : "";
        var diff = Differ.Instance.CreateDiffs(
            mark + candidate.File.Text,
            mark + candidate.Patched,
            false,
            false,
            new Lines()
        );
        var path = Path.GetRelativePath(folder, candidate.File.Path).Replace('\\', '/');
        var end = path.Contains(' ', StringComparison.Ordinal) ? "\t" : "";
        var text = new StringBuilder($"--- a/{path}{end}\n+++ b/{path}{end}\n");
        void Add(char sign, IEnumerable<string> lines) =>
            lines
                .ToList()
                .ForEach(line =>
                    text.Append(sign).Append(line).Append(line.EndsWith('\n') ? "" : "\n\\ No newline at end of file\n")
                );

        for (var blocks = new Queue<DiffBlock>(diff.DiffBlocks); blocks.Count > 0;)
        {
            List<DiffBlock> hunk = [blocks.Dequeue()];
            while (blocks.TryPeek(out var next) && next.DeleteStartA - EndOf(hunk[^1]) <= 2 * Context)
            {
                hunk.Add(blocks.Dequeue());
            }

            var (from, to) = (
                Math.Max(0, hunk[0].DeleteStartA - Context),
                Math.Min(diff.PiecesOld.Count, EndOf(hunk[^1]) + Context)
            );
            text.Append(
                CultureInfo.InvariantCulture,
                $"@@ -{from + 1},{to - from} +{from + 1 + hunk[0].InsertStartB - hunk[0].DeleteStartA},{to - from + hunk.Sum(block => block.InsertCountB - block.DeleteCountA)} @@\n"
            );
            foreach (var block in hunk)
            {
                Add(' ', diff.PiecesOld.Take(from..block.DeleteStartA));
                Add('-', diff.PiecesOld.Take(block.DeleteStartA..(from = EndOf(block))));
                Add('+', diff.PiecesNew.Skip(block.InsertStartB).Take(block.InsertCountB));
            }

            Add(' ', diff.PiecesOld.Take(from..to));
        }

        return text.ToString();
    }

    private static int EndOf(DiffBlock block) => block.DeleteStartA + block.DeleteCountA;

    /// <summary>To git, only a line feed ends a line.</summary>
    private sealed class Lines : IChunker
    {
        public IReadOnlyList<string> Chunk(string text) => Regex.Split(text, @"(?<=\n)(?=.|\n)");
    }
}

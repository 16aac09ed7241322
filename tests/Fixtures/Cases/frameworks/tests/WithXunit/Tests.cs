public class Tests
{
    [Xunit.Fact]
    public void Runs_away() => Walks.ByTwo(7);

    [Xunit.Fact]
    public void Writes_beside_itself() => File.WriteAllText(Path.Combine(AppContext.BaseDirectory, "note.txt"), "kept");
}

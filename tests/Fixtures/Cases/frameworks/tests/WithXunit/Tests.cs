public class Tests
{
    [Xunit.Fact]
    public void Runs_away() => Walks.ByTwo(7);

    [Xunit.Fact]
    public async Task Expects_a_runaway()
    {
        await Task.Yield();
        try { await Task.Run(() => Walks.ByTwo(-1)); }
        catch (Exception) { return; }
        throw new InvalidOperationException("It ended.");
    }

    [Xunit.Fact]
    public void Writes_beside_itself() => File.AppendAllText(Path.Combine(AppContext.BaseDirectory, "note.txt"), "kept");
}

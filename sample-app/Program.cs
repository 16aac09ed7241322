using System.Text;
using SampleApp;

Console.OutputEncoding = Encoding.UTF8;
switch (args)
{
    case []:
        Tour.Run();
        return 0;
    case [var name] when BugHunt.Programs.ContainsKey(name):
        BugHunt.Run(name);
        return 0;
    default:
        Console.Error.WriteLine($"Give no argument, or one of: {string.Join(", ", BugHunt.Programs.Keys)}");
        return 2;
}

using System.Reflection;

// Each case is a class with a Run method. Its name on the command line is in lower case, with dashes.
var name = args[0].Replace("-", "");
var type = Assembly.GetExecutingAssembly().GetTypes().Single(one => one.Namespace == "Fresh" && !one.IsNested && one.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
var run = type.GetMethod("Run").CreateDelegate<Action>();
var thread = new Thread(() =>
{
    try { run(); }
    catch (Exception e) { Console.WriteLine($"survived: {e}"); }
}, 1 << 20);
thread.Start();
thread.Join();

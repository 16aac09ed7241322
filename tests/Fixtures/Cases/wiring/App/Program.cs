using System.Collections.ObjectModel;
using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.RegularExpressions;

// Unwoven, each case but the first kills the process.
try
{
    switch (args[0])
    {
        case "healthy": Console.WriteLine(new Engine(new Once()).Run(1)); break;
        case "abstract": new Invoice().Render(); break;
        case "interface": new Engine(new Again()).Run(1); break;
        case "async": await new Bus(new Echo()).Send("hi"); break;
        case "third": var prices = new Prices(); prices.Discounts = new Discounts(prices); prices.Price("tea"); break;
        case "proxy": Forwarder.Target = DispatchProxy.Create<IPrices, Forwarder>(); Forwarder.Target.Price("tea"); break;
        case "trace-listener": Trace.Listeners.Clear(); Trace.Listeners.Add(new Chatty()); Trace.WriteLine("hi"); break;
        case "type-converter": TypeDescriptor.GetConverter(typeof(Code)).ConvertFromString("a"); break;
        case "regex": Templates.Expand("{a}"); break;
        case "comparer": new HashSet<Key>().Add(new Key()); break;
        case "observable": var items = new ObservableCollection<int>(); items.CollectionChanged += (_, _) => items.Add(1); items.Add(0); break;
        case "reflection": Commands.Help(); break;
        case "expression": Rules.Compiled = ((Expression<Func<int, int>>)(n => Rules.Check(n))).Compile(); Rules.Compiled(1); break;
    }
}
catch (Exception e) { Console.WriteLine($"survived: {e.GetBaseException()}"); }

class Invoice : Report { protected override string Body() => Render(); }
class Once : IRule { public int Apply(Engine engine, int value) => value; }
class Again : IRule { public int Apply(Engine engine, int value) => engine.Run(value); }
class Echo : IHandler { public async Task<int> Handle(Bus bus, string message) => await bus.Send(message); }

public class Forwarder : DispatchProxy
{
    public static IPrices Target;
    protected override object Invoke(MethodInfo method, object[] arguments) => method.Invoke(Target, arguments);
}

class Chatty : TraceListener
{
    public override void Write(string message) { }
    public override void WriteLine(string message) => Trace.WriteLine(message);
}

[TypeConverter(typeof(CodeConverter))]
class Code;

class CodeConverter : TypeConverter
{
    public override object ConvertFrom(ITypeDescriptorContext context, CultureInfo culture, object value) => TypeDescriptor.GetConverter(typeof(Code)).ConvertFromString((string)value);
}

static class Templates { public static string Expand(string text) => Regex.Replace(text, "{.}", match => Expand(match.Value)); }

class Key { public override int GetHashCode() => HashCode.Combine(this); }

static class Commands
{
    public static void Help() => Dispatch("Help");
    static void Dispatch(string name) => typeof(Commands).GetMethod(name).Invoke(null, null);
}

static class Rules
{
    public static Func<int, int> Compiled;
    public static int Check(int n) => Compiled(n) + 1;
}

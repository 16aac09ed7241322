using System.CommandLine;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Commands;

internal abstract class ToolCommand : Command
{
    protected ToolCommand(Terminal terminal, string name, string description, string example)
        : base(name, $"{description}\nExample: rweave {name} {example}")
    {
        Terminal = terminal;
        SetAction(Execute);
    }

    protected Terminal Terminal { get; }

    protected abstract int Execute(ParseResult parsed);

    protected Option<bool> AddJson() => AddOption<bool>("--json", "Write the report as JSON.");

    protected Option<bool> AddExplain()
    {
        var option = AddOption<bool>(
            "--explain",
            "After a runaway, run it again and show one round statement by statement."
        );
        option.Arity = ArgumentArity.Zero;
        return option;
    }

    protected Option<long?> AddRoot() =>
        AddCount("--root", "id", "Only the call with this id, and those below it.", least: 1);

    protected Option<string> AddActivity() =>
        AddOption<string>("--activity", "Only the calls of one request: its trace id or span id.", "id");

    protected Option<string> AddTest() =>
        AddOption<string>("--test", "Only the calls of one test: its name, with or without its class.", "name");

    protected Option<string> AddWhere() =>
        AddOption<string>("--where", "Only the calls of which this holds, as in \"n < 0 && depth <= 2\".", "condition");

    protected Option<long?> AddCount(string name, string unit, string description, long least)
    {
        var option = AddOption<long?>(name, description, unit);
        option.CustomParser = result =>
        {
            if (!long.TryParse(result.Tokens[0].Value.TrimStart('#'), out var value) || value < least)
            {
                result.AddError($"{name} is '{result.Tokens[0].Value}', and must be a whole number from {least} up.");
            }

            return value;
        };
        return option;
    }

    protected Option<T> AddOption<T>(string name, string description, string? unit = null, bool required = false)
    {
        var option = new Option<T>(name)
        {
            Description = description,
            HelpName = unit,
            Required = required,
        };
        Add(option);
        return option;
    }

    protected Argument<string> AddPath(string name, string description, bool optional = false)
    {
        var argument = new Argument<string>(name)
        {
            Description = description,
            Arity = optional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne,
        };
        AddPaths(argument);
        return argument;
    }

    protected void AddPaths(Argument argument)
    {
        argument.Validators.Add(result =>
        {
            foreach (var path in result.Tokens.Select(token => token.Value))
            {
                if (path is "")
                {
                    result.AddError($"The {argument.Name} is empty.");
                }
                else if (path is ['-', '-', ..] && !Path.Exists(path))
                {
                    result.AddError($"'{path}' is not an option of this command.");
                }
            }
        });
        Add(argument);
    }

    protected Argument<string> AddTrace() =>
        AddPath(
            "trace",
            "A trace file, or a folder whose newest trace is taken. Default: recursion-traces.",
            optional: true
        );
}

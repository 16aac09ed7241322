using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Values;

/// <summary>Shows one of the framework's tasks as its user knows it: by its result, if it has one yet.</summary>
internal sealed class TaskAccess
{
    private readonly Func<object, object?>? result;
    private readonly Func<object, object?>? source;

    private TaskAccess(Type type, Func<object, object?>? result, Func<object, object?>? source)
    {
        (this.result, this.source) = (result, source);
        TypeId = ProcessDefinitions.Add(new TypeDescription(TypeNames.Of(type), result is null ? [] : ["Result"], []));
    }

    public int TypeId { get; }

    /// <returns>Null for a type that is no task.</returns>
    public static TaskAccess? Of(Type type)
    {
        if (type.Name is "ValueTask" or "ValueTask`1" && FrameworkTypes.Contains(type))
        {
            return new(type, ResultIn(type, "_result"), FieldAccess.Named(type, "_obj"));
        }

        if (!typeof(Task).IsAssignableFrom(type) || !FrameworkTypes.Contains(type))
        {
            return null;
        }

        // The framework's own subtypes, such as the box of a state machine, mean nothing to a user.
        while (type != typeof(Task) && type.Name != typeof(Task<>).Name)
        {
            type = type.BaseType!;
        }

        return type.GenericTypeArguments is [{ Name: not "VoidTaskResult" }]
            ? new(type, ResultIn(type, "m_result"), null)
            : new(typeof(Task), null, null);
    }

    /// <summary>The task that a <c>ValueTask</c> stands for, if there is one.</summary>
    public Task? Behind(object task) => source?.Invoke(task) as Task;

    public bool TryGetResult(object task, out object? value)
    {
        var hasResult =
            result is not null
            && (
                task is Task whole
                    ? whole.Status == TaskStatus.RanToCompletion
                    : source is not null && source(task) is null
            );
        value = hasResult ? result!(task) : null;
        return hasResult;
    }

    private static Func<object, object?>? ResultIn(Type type, string name) =>
        FieldAccess.DeclaredBy(type).FirstOrDefault(field => field.Name == name && FieldAccess.CanRead(field))
            is { } held
            ? FieldAccess.Reader(held)
            : null;
}

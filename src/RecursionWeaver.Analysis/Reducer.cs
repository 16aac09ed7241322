namespace RecursionWeaver.Analysis;

/// <summary>
/// Shrinks a failing input by delta debugging. The test returns <see langword="true"/> where an input still fails.
/// Each method throws <see cref="ArgumentException"/> if the given input does not fail, and
/// <see cref="OperationCanceledException"/> once cancelled.
/// </summary>
public sealed class Reducer
{
    /// <summary>
    /// The most runs of the test. When they are spent, the smallest failing input so far is the result.
    /// </summary>
    public int MaxRuns
    {
        get;
        init => field = value >= 1 ? value : throw new ArgumentOutOfRangeException(nameof(value), "The least is 1.");
    } = 10_000;

    /// <summary>Is looked at before each run.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Removes items until no single removal still fails.</summary>
    public Reduction<IReadOnlyList<T>> Reduce<T>(IReadOnlyList<T> input, Func<IReadOnlyList<T>, bool> fails)
    {
        // The test gets a copy each time, since code such as a sort changes its input.
        var trials = new Trials<IReadOnlyList<T>>(this, [.. input], items => fails(items.ToArray()));
        for (var size = Math.Max(1, input.Count / 2); !trials.IsSpent;)
        {
            var before = trials.Best.Count;
            for (var start = 0; start < trials.Best.Count && !trials.IsSpent;)
            {
                start += trials.Try([.. trials.Best.Take(start), .. trials.Best.Skip(start + size)]) ? 0 : size;
            }

            if (size == 1 && trials.Best.Count == before)
            {
                break;
            }

            size = Math.Max(1, Math.Min(size, trials.Best.Count) / 2);
        }

        return trials.Result;
    }

    /// <summary>Removes characters until no single removal still fails. A surrogate pair counts as one.</summary>
    public Reduction<string> Reduce(string input, Func<string, bool> fails)
    {
        var letters = new List<string>();
        for (var index = 0; index < input.Length; index += letters[^1].Length)
        {
            letters.Add(input.Substring(index, char.IsSurrogatePair(input, index) ? 2 : 1));
        }

        var reduced = Reduce<string>(letters, kept => fails(string.Concat(kept)));
        return new(string.Concat(reduced.Value), reduced.Runs, reduced.IsMinimal);
    }

    /// <summary>Moves a number toward zero, until one step more no longer fails.</summary>
    public Reduction<long> Reduce(long input, Func<long, bool> fails)
    {
        var trials = new Trials<long>(this, input, fails);
        for (var step = input; step != 0 && !trials.IsSpent;)
        {
            step = trials.Try(trials.Best - step) ? trials.Best : step / 2;
        }

        return trials.Result;
    }

    /// <inheritdoc cref="Reduce(long, Func{long, bool})"/>
    public Reduction<int> Reduce(int input, Func<int, bool> fails)
    {
        var reduced = Reduce((long)input, number => fails((int)number));
        return new((int)reduced.Value, reduced.Runs, reduced.IsMinimal);
    }

    private sealed class Trials<T>
    {
        private readonly Reducer limits;
        private readonly Func<T, bool> fails;
        private int runs;

        public Trials(Reducer limits, T input, Func<T, bool> fails)
        {
            (this.limits, this.fails, Best) = (limits, fails, input);
            if (!Try(input))
            {
                throw new ArgumentException("The input does not fail, so there is nothing to reduce.", nameof(input));
            }
        }

        public T Best { get; private set; }

        /// <summary>Whether a run was wanted that the budget did not allow.</summary>
        public bool IsSpent { get; private set; }

        public Reduction<T> Result => new(Best, runs, !IsSpent);

        public bool Try(T candidate)
        {
            limits.Cancellation.ThrowIfCancellationRequested();
            IsSpent = runs == limits.MaxRuns;
            if (IsSpent)
            {
                return false;
            }

            runs++;
            var stillFails = fails(candidate);
            Best = stillFails ? candidate : Best;
            return stillFails;
        }
    }
}

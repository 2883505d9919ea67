using System.Collections.Concurrent;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Sites;

namespace Trifase.Core.Storage;

/// <summary>
/// Answers about cards and tariffs, which every session asks for. Their rows change only in transactions, and outside a cluster all of
/// those are this program's own, so an answer holds until the next one ends. In a cluster nothing is kept: other nodes write too.
/// </summary>
internal sealed class SettingsMemory
{
    private const int MostAnswers = 20_000;

    private readonly Lock changing = new();

    /// <summary>Null unless this program is the database's only server.</summary>
    private volatile ConcurrentDictionary<Question, object?>? answers;

    /// <summary>With the operators, these are all the rows that an answer may rest on.</summary>
    public static bool Covers(Row row) => row is Token or Driver or Group or Site or TariffVersion;

    /// <param name="query">Any object that stands for the kind of question.</param>
    /// <returns>It is shared, and must not be changed.</returns>
    public async ValueTask<T> RecallAsync<T>(object query, string operatorId, string? id, Func<ValueTask<T>> read)
    {
        // Taken before the read, so that an answer which a transaction overtakes is forgotten with the rest.
        var (known, question) = (answers, new Question(query, operatorId, id));
        if (known is null)
            return await read();
        if (known.TryGetValue(question, out var kept))
            return (T)kept!;

        var answer = await read();
        known[question] = answer;
        if (known.Count > MostAnswers)
            Forget();
        return answer;
    }

    public void Forget()
    {
        lock (changing)
            answers = answers is null ? null : [];
    }

    /// <summary>Says whether this program now holds the database alone.</summary>
    public void Begin(bool isAlone)
    {
        lock (changing)
            answers = isAlone ? [] : null;
    }

    private readonly record struct Question(object Query, string OperatorId, string? Id);
}

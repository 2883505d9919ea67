using System.Collections.Concurrent;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Trifase.Core.Storage;

/// <summary>
/// A query that is run for every session. Building its expression and looking up its translation would cost more than running it.
/// Rows are filtered by operator as ever. But it must not read <see cref="TrifaseDb.OperatorId"/> itself: EF would keep the first value.
/// </summary>
internal sealed class CompiledQuery<TArgument, TRow>(Expression<Func<TrifaseDb, TArgument, IQueryable<TRow>>> query)
{
    /// <summary>EF ties a compiled query to one kind of database.</summary>
    private readonly ConcurrentDictionary<IModel, Func<TrifaseDb, TArgument, IAsyncEnumerable<TRow>>> compiled = [];

    public ValueTask<List<TRow>> ListAsync(TrifaseDb db, TArgument argument) =>
        compiled.GetOrAdd(db.Model, static (_, query) => EF.CompileAsyncQuery(query), query)(db, argument).ToListAsync();
}

/// <inheritdoc cref="CompiledQuery{TArgument, TRow}"/>
internal sealed class CompiledQuery<TFirst, TSecond, TRow>(Expression<Func<TrifaseDb, TFirst, TSecond, IQueryable<TRow>>> query)
{
    private readonly ConcurrentDictionary<IModel, Func<TrifaseDb, TFirst, TSecond, IAsyncEnumerable<TRow>>> compiled = [];

    public ValueTask<List<TRow>> ListAsync(TrifaseDb db, TFirst first, TSecond second) =>
        compiled.GetOrAdd(db.Model, static (_, query) => EF.CompileAsyncQuery(query), query)(db, first, second).ToListAsync();
}

using Microsoft.EntityFrameworkCore;

namespace Trifase.Core.Storage;

/// <summary>Checks that the ids in users' input name objects that exist.</summary>
internal static class References
{
    public static async Task<string?> RequireAsync<T>(this IQueryable<T> rows, string field, string? id) where T : class =>
        id is null ? null : (await rows.RequireAllAsync(field, [id]))![0];

    public static async Task<string[]?> RequireAllAsync<T>(this IQueryable<T> rows, string field, string[]? ids) where T : class
    {
        if (ids is null)
            return null;

        var found = await rows.Select(row => EF.Property<string>(row, "Id")).Where(id => ids.Contains(id)).ToListAsync();
        return ids.Except(found).ToList() is [var missing, ..]
            ? throw ProblemException.Invalid($"{field}: there is no {typeof(T).Name.ToLowerInvariant()} '{missing}'. Create it first.")
            : [.. ids.Distinct()];
    }
}

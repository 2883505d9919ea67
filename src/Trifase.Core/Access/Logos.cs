using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;

namespace Trifase.Core.Access;

public sealed class Logo : Row
{
    public required string MediaType { get; set; }

    public required byte[] Content { get; set; }

    public DateTimeOffset ChangedAt { get; set; }
}

/// <summary>An operator's name and logo, which anybody may see.</summary>
/// <param name="LogoAt">Null without a logo.</param>
public sealed record Brand(string Operator, string? Name, DateTimeOffset? LogoAt);

public sealed class Logos(Database database)
{
    public const int MostBytes = 512 << 10;

    private const string Kind = "logo";

    public async Task<Logo?> FindAsync(string operatorId)
    {
        await using var db = database.Open(operatorId);
        return await db.Set<Logo>().FirstOrDefaultAsync();
    }

    /// <summary>Its name is null while the default operator has not been given one.</summary>
    public async Task<Brand> BrandOfAsync(string operatorId)
    {
        await using var db = database.Open(operatorId);
        var name = await db.Operators.Where(row => row.Id == operatorId).Select(row => row.Name).FirstOrDefaultAsync();
        return new(
            operatorId, name == Operator.DefaultName ? null : name, await db.Set<Logo>().MaxAsync(logo => (DateTimeOffset?)logo.ChangedAt));
    }

    /// <param name="content">Null removes it.</param>
    public Task SetAsync(Caller caller, byte[]? content) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var mediaType = content is null ? null : MediaTypeOf(content);
        await change.Db.Set<Logo>().ExecuteDeleteAsync();
        if (content is not null)
            change.Db.Add(new Logo { MediaType = mediaType!, Content = content, ChangedAt = change.Now });
        return change.Record(Kind, caller.OperatorId, null, content is null ? null : new { mediaType, Bytes = content.Length });
    });

    /// <summary>Not SVG, which can hold scripts.</summary>
    private static string MediaTypeOf(byte[] content) => content switch
    {
        { Length: <= MostBytes } and [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => "image/png",
        { Length: <= MostBytes } and [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
        { Length: <= MostBytes } and [(byte)'R', _, _, _, _, _, _, _, (byte)'W', (byte)'E', (byte)'B', (byte)'P', ..] => "image/webp",
        _ => throw ProblemException.Invalid($"A logo must be a PNG, JPEG or WebP image of at most {MostBytes >> 10} KiB."),
    };
}

using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Jobs;
using Trifase.Core.Storage;

namespace Trifase.Core.Files;

/// <summary>It never changes, so that a rollout means the same file from its first station to its last.</summary>
public sealed class FirmwareImage : NamedRow
{
    internal const string Kind = "firmware";

    public required string Version { get; init; }

    public string? Vendor { get; init; }

    public string? Model { get; init; }

    public required string FileId { get; init; }

    public required string FileName { get; init; }

    public long Size { get; init; }

    public required string Sha256 { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    /// <summary>A <see cref="FirmwareSignature"/> as JSON. A rollout keeps the one with which it began.</summary>
    public string? Signature { get; set; }
}

/// <param name="Version">Exactly as a station that runs it reports at its boot.</param>
/// <param name="FileName">Some chargers mind its ending.</param>
/// <param name="Vendor">Part of the name that its chargers report, like the model. A rollout skips all others.</param>
public sealed record FirmwareInput(string Version, string? FileName = null, string? Vendor = null, string? Model = null);

public sealed record FirmwareView(
    string Id, string Version, string? Vendor, string? Model, string FileName, long Size, string Sha256, DateTimeOffset CreatedAt,
    string? SignedBy);

public sealed class FirmwareLibrary(Database database, FileStore files)
{
    public const int MostBytes = 1 << 30;

    public async Task<Page<FirmwareView>> ListAsync(Caller caller, string? search, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        return (await db.Set<FirmwareImage>().Matching(search).PageByIdAsync(page)).Select(ViewOf);
    }

    public async Task<FirmwareView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        return ViewOf(await FindAsync(db, id));
    }

    public async Task<FirmwareView> AddAsync(Caller caller, string id, FirmwareInput input, Stream content, CancellationToken cancellation)
    {
        await using (var db = database.Open(caller, Permission.Manage))
            await RequireFreeAsync(db, Check.Id(id, "id"));
        var (version, vendor, model) =
            (Check.RequiredText(input.Version, "version").Trim(), Check.Text(input.Vendor, "vendor"), Check.Text(input.Model, "model"));
        var file = await files.SaveAsync(caller.OperatorId, content, MostBytes, cancellation);
        return await database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            await RequireFreeAsync(change.Db, id);
            var image = change.Db.Add(new FirmwareImage
            {
                OperatorId = caller.OperatorId,
                Id = id,
                Version = version,
                Vendor = vendor,
                Model = model,
                FileId = file.Id,
                FileName = FileStore.SafeName(input.FileName, "firmware.bin"),
                Size = file.Size > 0 ? file.Size : throw ProblemException.Invalid("The file is empty."),
                Sha256 = file.Sha256,
                CreatedAt = change.Now,
            }).Entity;
            image.MakeFindableBy(version, vendor, model);
            change.Record(FirmwareImage.Kind, id, null, ViewOf(image));
            return ViewOf(image);
        });
    }

    /// <param name="signature">Null takes it away, for chargers that know no signed update.</param>
    public Task<FirmwareView> SignAsync(Caller caller, string id, FirmwareSignature? signature) =>
        database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var image = change.Db.Attach(await FindAsync(change.Db, id)).Entity;
            var before = ViewOf(image);
            image.Signature = signature is null ? null : Documents.ToStored(signature.Checked(image.Sha256));
            change.Record(FirmwareImage.Kind, id, before, ViewOf(image), "sign");
            return ViewOf(image);
        });

    public async Task DeleteAsync(Caller caller, string id) =>
        await files.DeleteAsync(caller.OperatorId, await database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var image = await FindAsync(change.Db, id);
            if (await change.Db.Set<Job>().AnyAsync(job => job.EndedAt == null && job.FileId == image.FileId))
                throw ProblemException.Conflict("A rollout of it is still under way. Cancel that first.");

            change.Db.Remove(image);
            change.Record(FirmwareImage.Kind, id, ViewOf(image), null);
            return image.FileId;
        }));

    private static async Task RequireFreeAsync(TrifaseDb db, string id)
    {
        if (await db.Set<FirmwareImage>().AnyAsync(image => image.Id == id))
            throw ProblemException.Conflict("id is taken. Choose another.");
    }

    private static async Task<FirmwareImage> FindAsync(TrifaseDb db, string id) =>
        await db.Set<FirmwareImage>().FirstOrDefaultAsync(image => image.Id == id)
            ?? throw ProblemException.NotFound(FirmwareImage.Kind, id);

    private static FirmwareView ViewOf(FirmwareImage image) =>
        new(image.Id, image.Version, image.Vendor, image.Model, image.FileName, image.Size, image.Sha256, image.CreatedAt,
            Documents.FromStored<FirmwareSignature>(image.Signature) is { } signed
                ? Trust.Pem.Certificates(signed.Certificate)[0].Subject
                : null);
}

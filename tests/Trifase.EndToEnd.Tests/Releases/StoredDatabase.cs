using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Releases;

/// <summary>A database in <c>tests/releases</c>, and what the version that wrote it answered from it.</summary>
internal sealed class StoredDatabase(string version, bool isPostgres)
{
    /// <summary>The longest that traces are kept.</summary>
    public static readonly string[] Arguments = ["--trace-retention", "3650d"];

    private static readonly string Folder = Path.Combine(Machine.RepositoryRoot, "tests/releases");

    private readonly string data = Path.Combine(Folder, version, isPostgres ? "postgres.sql.gz" : "sqlite.db.gz");
    private readonly string answers = Path.Combine(Folder, version, isPostgres ? "postgres.json.gz" : "sqlite.json.gz");

    public static IEnumerable<string> Versions => Directory.GetDirectories(Folder).Select(folder => Path.GetFileName(folder));

    public bool Exists => File.Exists(data);

    public JsonNode Answers => JsonNode.Parse(Read(answers))!;

    public static Server WithKey(Server server)
    {
        server.Environment["TRIFASE_SECRET_KEY"] = "the-secret-key-of-the-stored-databases";
        return server;
    }

    public async Task RestoreAsync(Server server)
    {
        if (isPostgres)
            await server.ExecuteAsync(Encoding.UTF8.GetString(Read(data)));
        else
            await File.WriteAllBytesAsync(server.Data.Combine("trifase.db"), Read(data));
    }

    public async Task SaveAsync(Server stopped, JsonNode answered)
    {
        Write(answers, Encoding.UTF8.GetBytes(answered.ToJsonString()));
        if (stopped.Postgres is { } postgres)
        {
            Write(data, Encoding.UTF8.GetBytes(await postgres.DumpAsSqlAsync()));
            return;
        }

        await Machine.SucceedAsync(Server.Program, "backup", "--data", stopped.Data.Path, stopped.Data.Combine("copy.db"));
        Write(data, await File.ReadAllBytesAsync(stopped.Data.Combine("copy.db")));
    }

    private static byte[] Read(string file)
    {
        using var packed = new GZipStream(File.OpenRead(file), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        packed.CopyTo(plain);
        return plain.ToArray();
    }

    private static void Write(string file, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        using var packed = new GZipStream(File.Create(file), CompressionLevel.SmallestSize);
        packed.Write(content);
    }
}

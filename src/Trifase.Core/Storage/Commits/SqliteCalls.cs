using System.Runtime.InteropServices;
using SQLitePCL;

namespace Trifase.Core.Storage.Commits;

/// <summary>
/// The calls that each row makes on its statement, with SQLite's result. Parameters count from 1. The library's own wrappers count a
/// reference to the statement up and down around every call, which takes longer than most of these calls do.
/// </summary>
/// <param name="statement">It must not be disposed while this is in use.</param>
internal readonly ref struct SqliteCalls(sqlite3_stmt statement)
{
    private const string Library = "e_sqlite3";

    /// <summary>SQLITE_TRANSIENT has it copy the bytes before the call returns, and SQLITE_STATIC read them where they are.</summary>
    private const nint Copy = -1, InPlace = 0;

    private readonly nint handle = statement.DangerousGetHandle();

    public int BindNull(int number) => BindNull(handle, number);

    public int Bind(int number, long value) => BindInteger(handle, number, value);

    public int Bind(int number, double value) => BindReal(handle, number, value);

    public int BindBlob(int number, ReadOnlySpan<byte> bytes) => BindBlob(handle, number, in StartOf(bytes), bytes.Length, Copy);

    public int BindPinnedBlob(int number, ReadOnlySpan<byte> bytes) => BindBlob(handle, number, in StartOf(bytes), bytes.Length, InPlace);

    public int BindPinnedText(int number, ReadOnlySpan<byte> utf8) => BindText(handle, number, in StartOf(utf8), utf8.Length, InPlace);

    public int Step() => Step(handle);

    public int Reset() => Reset(handle);

    /// <summary>Never null, which SQLite would store as NULL.</summary>
    private static ref readonly byte StartOf(ReadOnlySpan<byte> bytes) => ref (bytes.IsEmpty ? "\0"u8 : bytes)[0];

    [DllImport(Library, EntryPoint = "sqlite3_step")]
    private static extern int Step(nint statement);

    [DllImport(Library, EntryPoint = "sqlite3_reset")]
    private static extern int Reset(nint statement);

    [DllImport(Library, EntryPoint = "sqlite3_bind_null"), SuppressGCTransition]
    private static extern int BindNull(nint statement, int number);

    [DllImport(Library, EntryPoint = "sqlite3_bind_int64"), SuppressGCTransition]
    private static extern int BindInteger(nint statement, int number, long value);

    [DllImport(Library, EntryPoint = "sqlite3_bind_double"), SuppressGCTransition]
    private static extern int BindReal(nint statement, int number, double value);

    [DllImport(Library, EntryPoint = "sqlite3_bind_text")]
    private static extern int BindText(nint statement, int number, in byte utf8, int length, nint ownership);

    [DllImport(Library, EntryPoint = "sqlite3_bind_blob")]
    private static extern int BindBlob(nint statement, int number, in byte bytes, int length, nint ownership);
}

using System.Runtime.InteropServices;
using Microsoft.EntityFrameworkCore.Metadata;
using Trifase.Core.Cluster;

namespace Trifase.Core.Storage.Commits;

/// <summary>In a rush on SQLite, reports and traces become durable in the spool. Only reports make a rush.</summary>
internal enum ChangeOrigin
{
    Other,
    Report,
    Trace,
}

/// <summary>Everything that one message changes. It is stored whole or not at all.</summary>
internal sealed class ChangeSet(string operatorId)
{
    private readonly List<(Row Row, Row? Before)> rows = [];

    /// <summary>In a cluster, they are stored only while this stands.</summary>
    public Tenure? Tenure { get; set; }

    /// <summary>
    /// It was worked out from the database as it stood, without the spool. A repeated or missing row is then a fault, instead of being
    /// passed over, and the spool need not be applied first. Only SQLite's commits heed this.
    /// </summary>
    public bool IsExact { get; init; }

    public ChangeOrigin Origin { get; set; }

    /// <summary>Each with its state before, which a new row lacks.</summary>
    public ReadOnlySpan<(Row Row, Row? Before)> Rows => CollectionsMarshal.AsSpan(rows);

    /// <summary>Inserts the row as it stands at the commit, unless a unique index shows it to be a repeat.</summary>
    public T Add<T>(T row) where T : Row
    {
        row.OperatorId = operatorId;
        rows.Add((row, null));
        return row;
    }

    /// <summary>Call before changing a row. Only the columns that then differ are written, so others' edits of it survive.</summary>
    public T Edit<T>(T row) where T : Row
    {
        if (row.OperatorId != operatorId)
            throw new InvalidOperationException($"A {typeof(T).Name} of another operator was about to be written.");
        foreach (var known in rows)
        {
            if (known.Row == row)
                return row;
        }

        rows.Add((row, row.Copy()));
        return row;
    }

    /// <summary>Makes sure that <see cref="SettingsMemory"/> need not hear of it.</summary>
    public ChangeSet WithoutSettings()
    {
        foreach (var (row, _) in rows)
        {
            if (SettingsMemory.Covers(row))
                throw new InvalidOperationException($"A {row.GetType().Name} may be changed only in a transaction of its own.");
        }

        return this;
    }

    public List<RowWrite> ToWrites(IModel model)
    {
        var writes = new List<RowWrite>(rows.Count);
        foreach (var (row, before) in rows)
        {
            var map = TableMap.Of(model, row.GetType());
            if ((before is null ? map.Insert(row) : map.Update(before, row)) is { } write)
                writes.Add(write with { IsRequired = IsExact });
        }

        return writes;
    }
}

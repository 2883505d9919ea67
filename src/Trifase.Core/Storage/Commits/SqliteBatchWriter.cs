namespace Trifase.Core.Storage.Commits;

internal sealed class SqliteBatchWriter(Database database) : IBatchWriter
{
    private readonly SqliteStatements statements = SqliteStatements.Open(database.Address.SqliteFile!);

    public void Commit(List<PendingCommit> commits)
    {
        void Write() => commits.ForEach(commit => commit.Writes.ForEach(statements.Execute));

        database.SqliteWriter.Wait();
        try
        {
            if (commits.TrueForAll(commit => commit.MayPassSpool) && !database.Spool!.IsOverdue)
                statements.Transact(Write);
            else
                database.Spool!.CommitWith(statements, Write);
        }
        finally
        {
            database.SqliteWriter.Release();
        }
    }

    public void Dispose() => statements.Dispose();
}

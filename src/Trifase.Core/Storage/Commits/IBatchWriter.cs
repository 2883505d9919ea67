namespace Trifase.Core.Storage.Commits;

/// <summary>
/// A connection that makes many writes durable in one transaction. After a failure it is disposed and a new one is opened.
/// </summary>
internal interface IBatchWriter : IDisposable
{
    void Commit(IEnumerable<RowWrite> writes);
}

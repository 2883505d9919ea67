namespace Trifase.Core.Storage.Commits;

/// <summary>
/// A connection that makes many writes durable in one transaction. After a failure it is disposed and a new one is opened.
/// </summary>
internal interface IBatchWriter : IDisposable
{
    /// <summary>Fails unless all their tenures stand.</summary>
    void Commit(List<PendingCommit> commits);
}

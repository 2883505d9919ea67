namespace Trifase.Core.Storage;

/// <summary>The first of the two numbers of each of our locks in PostgreSQL.</summary>
internal static class AdvisoryLocks
{
    /// <summary>A lone server holds it alone, and the nodes of a cluster share it.</summary>
    public const int Database = 0;

    public const int Operator = 1;
    public const int Member = 2;
    public const int Schema = 3;
}

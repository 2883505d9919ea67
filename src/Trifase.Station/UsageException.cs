namespace Trifase.Station;

/// <summary>A flag or a setting is wrong.</summary>
internal sealed class UsageException(string message) : Exception(message);

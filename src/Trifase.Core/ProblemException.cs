namespace Trifase.Core;

/// <summary>A request that cannot be carried out, with a message for the person who made it.</summary>
[GenerateSerializer]
public sealed class ProblemException(Problem problem, string message) : Exception(message)
{
    [Id(0)]
    public Problem Problem { get; } = problem;

    /// <summary>Its properties go with the message, for programs. They do not cross to another node.</summary>
    [field: NonSerialized]
    public object? Facts { get; init; }

    /// <summary>Whoever made the commit has lost its <see cref="Cluster.Tenure"/>. This stays on the node too.</summary>
    [field: NonSerialized]
    internal bool IsDeposition { get; init; }

    public static ProblemException Invalid(string message) => new(Problem.InvalidInput, message);

    public static ProblemException NotFound(string kind, string id) => new(Problem.NotFound, $"There is no {kind} '{id}'.");

    public static ProblemException OfConnection(string message) => new(Problem.ConnectionFailed, message);

    public static ProblemException Conflict(string message) => new(Problem.Conflict, message);
}

public enum Problem
{
    InvalidInput,
    Forbidden,
    NotFound,
    Conflict,
    StationOffline,

    /// <summary>The station has not been accepted, which bars this message or command.</summary>
    StationNotAccepted,

    /// <summary>The station answered with an error, or with something unreadable.</summary>
    StationError,

    /// <summary>The station did not answer; it may still have acted.</summary>
    StationSilent,
    StorageUnavailable,
    TooLarge,

    /// <summary>Another system did not answer, or not as it should.</summary>
    ConnectionFailed,
}

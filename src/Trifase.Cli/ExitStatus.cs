using Trifase.Core;
using Trifase.Core.Storage;
using Trifase.Scheduling.Sites;

namespace Trifase.Cli;

internal static class ExitStatus
{
    public const int Success = 0;
    public const int Failed = 1;
    public const int WrongUsage = 2;

    /// <summary>For the failures that a user can mend, what to tell them. Null for a fault of ours, whose stack trace is wanted.</summary>
    public static (int Status, string Message)? Of(Exception error) => error switch
    {
        ProblemException { Problem: Problem.InvalidInput } or InvalidSiteException => (WrongUsage, error.Message),
        ProblemException => (Failed, error.Message),
        _ when Database.IsFailure(error) => (Failed, $"The database cannot be used: {error.GetBaseException().Message}"),
        IOException or UnauthorizedAccessException or System.Net.Sockets.SocketException => (Failed, error.Message),
        _ => null,
    };
}

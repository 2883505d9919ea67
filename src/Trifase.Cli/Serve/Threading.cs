namespace Trifase.Cli.Serve;

/// <summary>Spares stations' messages changes of thread, which cost more than most of their handling.</summary>
internal static class Threading
{
    /// <summary>
    /// A station's message is read and queued for its commit on the thread that learnt of it, instead of waking another.
    /// Nothing on that path may wait synchronously. The runtime takes these two settings from the environment only, and reads them
    /// when the first socket is made, so this must come before anything listens or connects.
    /// </summary>
    public static void KeepMessagesOnSocketThreads(IWebHostBuilder web, bool isOnSqlite)
    {
        static void Default(string name, int value) =>
            Environment.SetEnvironmentVariable(name, Environment.GetEnvironmentVariable(name) ?? $"{value}");

        // PostgreSQL answers through a socket, so all that follows any query would run there, and one slow step would stop the node.
        if (isOnSqlite)
            Default("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS", 1);
        Default("DOTNET_SYSTEM_NET_SOCKETS_THREAD_COUNT", Math.Max(1, Environment.ProcessorCount / 2));

        // Keeping a buffer saves a system call for each message, at 4 KiB for each idle socket.
        web.UseSockets(sockets => (sockets.UnsafePreferInlineScheduling, sockets.WaitForDataBeforeAllocatingBuffer) = (true, false));
    }
}

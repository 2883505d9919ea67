namespace Trifase.Integrations.Mqtt;

/// <summary>The topics under one broker's prefix. Control rooms are wired to them, so they must never change.</summary>
internal sealed record Topics(string Prefix)
{
    public string Status => $"{Prefix}/status";

    public string Commands => $"{Prefix}/stations/+/+/command";

    public string Buildings => $"{Prefix}/sites/+/building";

    /// <summary>An id's wildcards, and the sign that escapes them, are written as in a URL.</summary>
    public string OfStation(string id) => $"{Prefix}/stations/{id.Replace("%", "%25").Replace("+", "%2B").Replace("#", "%23")}";

    /// <summary>The levels after the prefix, with their ids as we spell them.</summary>
    public string[] LevelsOf(string topic) => topic.StartsWith($"{Prefix}/", StringComparison.Ordinal)
        ? Array.ConvertAll(topic[(Prefix.Length + 1)..].Split('/'), Uri.UnescapeDataString)
        : [];
}

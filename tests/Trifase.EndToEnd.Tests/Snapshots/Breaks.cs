namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>Finds the changes that could stop a program which was written against the earlier parts.</summary>
internal static class Breaks
{
    public static List<string> Between(string earlier, string later) => [.. Between(Part.Read(earlier), Part.Read(later), "")];

    private static IEnumerable<string> Between(IReadOnlyList<Part> earlier, IReadOnlyList<Part> later, string path)
    {
        var unmatched = later.ToDictionary(part => part.Name);
        foreach (var was in earlier)
        {
            foreach (var change in unmatched.Remove(was.Name, out var now) ? Between(was, now, path) : [$"{path}{was.Name} was removed"])
                yield return change;
        }

        // What a new part demands further down binds only those who choose to use it.
        foreach (var added in unmatched.Values.Where(part => part.Traits.Any(trait => trait is Part.Required or Part.Abstract)))
            yield return $"{path}{added.Name} is new, and must be supplied";
    }

    private static IEnumerable<string> Between(Part was, Part now, string path)
    {
        var name = path + was.Name;
        return was.Type != now.Type ? [$"{name} was {was.Type}, and is now {now.Type}"] :
        [
            .. was.Traits.Except(now.Traits).Where(trait => !IsDemand(trait)).Select(trait => $"{name} has lost {trait}"),
            .. now.Traits.Except(was.Traits).Where(IsDemand).Select(trait => $"{name} is now {trait[1..]}"),
            .. Between(was.Parts, now.Parts, $"{name} > "),
        ];
    }

    private static bool IsDemand(string trait) => trait.StartsWith('!');
}

using System.Reflection;
using PdfSharp.Fonts;

namespace Trifase.Core.Reports;

/// <summary>The typeface Inter, so that a PDF looks the same whatever fonts the machine has. A package of Avalonia's carries it.</summary>
internal sealed class PaperFonts : IFontResolver
{
    public const string Family = "Inter";

    public FontResolverInfo ResolveTypeface(string familyName, bool bold, bool italic) =>
        new(bold ? "Inter-SemiBold.ttf" : "Inter-Regular.ttf");

    /// <summary>The package's one resource is the length of an index, that index, and the files.</summary>
    public byte[] GetFont(string faceName)
    {
        var package = Assembly.LoadFile(Path.Combine(AppContext.BaseDirectory, "Avalonia.Fonts.Inter.dll"));
        using var resource = new BinaryReader(package.GetManifestResourceStream("!AvaloniaResources")!);
        var (filesStart, _, count) = (resource.ReadInt32() + sizeof(int), resource.ReadInt32(), resource.ReadInt32());
        var (_, offset, size) = Enumerable.Range(0, count)
            .Select(_ => (Path: resource.ReadString(), resource.ReadInt32(), resource.ReadInt32()))
            .First(file => file.Path.EndsWith(faceName, StringComparison.Ordinal));
        resource.BaseStream.Position = filesStart + offset;
        return resource.ReadBytes(size);
    }
}

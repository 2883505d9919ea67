using System;
using System.IO;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Microsoft.Build.Framework;

/// <summary>Gathers what packages say of their own licences. MSBuild compiles it, against .NET Standard 2.0.</summary>
public sealed class WriteNotices : Microsoft.Build.Utilities.Task
{
    private static readonly Regex NoticeFile = new Regex("licen[cs]e|notice|copying", RegexOptions.IgnoreCase);

    /// <summary>Each as <c>ID/VERSION</c>.</summary>
    [Required]
    public string[] Packages { get; set; }

    [Required]
    public string[] PackageFolders { get; set; }

    /// <summary>Files of notices for what no package declares.</summary>
    public string[] Embedded { get; set; } = new string[0];

    [Required]
    public string Target { get; set; }

    public override bool Execute()
    {
        var folders = Packages.Distinct().OrderBy(package => package, StringComparer.OrdinalIgnoreCase).Select(FolderOf).ToList();
        var text = new StringBuilder("This program carries the following works of others.\n\nPackages\n========\n\n");
        foreach (var folder in folders)
            text.Append(Describe(folder));
        foreach (var file in Embedded)
            text.Append(File.ReadAllText(file)).Append('\n');

        var notices =
            from folder in folders
            from file in Directory.GetFiles(folder).OrderBy(file => file, StringComparer.Ordinal)
            where NoticeFile.IsMatch(Path.GetFileName(file))
            group $"{Field(folder, "id")}: {Path.GetFileName(file)}" by File.ReadAllText(file).Replace("\r", "").Trim();
        foreach (var notice in notices)
            text.Append($"{string.Join("\n", notice)}\n{new string('=', 80)}\n\n{notice.Key}\n\n");

        File.WriteAllText(Target, text.ToString());
        return !Log.HasLoggedErrors;
    }

    private static string Field(string folder, string name) => XDocument.Load(Directory.GetFiles(folder, "*.nuspec").Single())
        .Descendants().FirstOrDefault(element => element.Name.LocalName == name)?.Value;

    private string FolderOf(string package) =>
        PackageFolders.Select(root => Path.Combine(root, package.ToLowerInvariant())).FirstOrDefault(Directory.Exists)
            ?? throw new DirectoryNotFoundException($"{package} is in none of {string.Join(", ", PackageFolders)}.");

    private string Describe(string folder)
    {
        var licence = Field(folder, "license") ?? Field(folder, "licenseUrl");
        if (licence == null)
            Log.LogError($"{Field(folder, "id")} names no licence, so it cannot be passed on.");

        var lines = new[]
        {
            $"{Field(folder, "id")} {Field(folder, "version")}",
            Field(folder, "copyright") ?? $"By {Field(folder, "authors")}",
            $"Licence: {licence}",
            Field(folder, "projectUrl"),
        };
        return string.Join("\n  ", lines.Where(line => line != null)) + "\n\n";
    }
}

using Microsoft.AspNetCore.Components.Forms;
using Trifase.Core;

namespace Trifase.Web.Ui.Forms;

public static class Uploads
{
    public static async Task<byte[]> ReadAsync(this IBrowserFile file, int mostBytes)
    {
        if (file.Size > mostBytes)
            throw ProblemException.Invalid($"The file is larger than {mostBytes >> 10} KiB.");

        await using var stream = file.OpenReadStream(mostBytes);
        var content = new byte[file.Size];
        await stream.ReadExactlyAsync(content);
        return content;
    }
}

using System.Text.Json;

namespace MinimaxQP.Formats.Json;

/// <summary>Reads a point to start from: a result, or any object with x or y.</summary>
internal static class JsonStartReader
{
    public static (double[] X, double[] Y) Read(string path) => Faults.In(path, () => Parse(ResultArrays.ReadAsJson(path)));

    private static (double[] X, double[] Y) Parse(ReadOnlyMemory<byte> utf8)
    {
        try
        {
            var lenient =
                new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            using var document = JsonDocument.Parse(utf8, lenient);
            (double[]? x, double[]? y) = (Part(document.RootElement, "x"), Part(document.RootElement, "y"));
            return x is null && y is null
                ? throw new InvalidDataException(
                    "a start must be a result, or an object such as {\"x\": [1, 2], \"y\": [0]}.")
                : (x ?? [], y ?? []);
        }
        catch (JsonException fault)
        {
            throw new InvalidDataException($"this is not JSON. {fault.Message}", fault);
        }
    }

    private static double[]? Part(JsonElement root, string name)
    {
        if (root.ValueKind != JsonValueKind.Object)
            return null;
        JsonElement part = root.EnumerateObject()
            .LastOrDefault(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value;
        return part.ValueKind switch
        {
            JsonValueKind.Undefined or JsonValueKind.Null => null,
            JsonValueKind.Array => [.. part.EnumerateArray().Select((entry, j) => Number(entry, $"{name}[{j}]"))],
            _ => [Number(part, name)],
        };
    }

    private static double Number(JsonElement entry, string name) =>
        entry.ValueKind == JsonValueKind.Number
            ? entry.GetDouble()
            : throw new InvalidDataException($"{name} is not a number.");
}

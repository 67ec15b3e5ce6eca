using System.Text;
using System.Text.Json;
using MinimaxQP.Formats;
using MinimaxQP.Formats.Json;

namespace MinimaxQP.Cli;

/// <summary>A batch's output: one line of JSON for each problem, which is also the record that a resumed run goes by.</summary>
internal sealed class BatchLog : IDisposable
{
    private readonly Dictionary<string, string> statuses = [];
    private readonly FileStream file;

    public BatchLog(string path, bool resume, Terminal terminal)
    {
        bool holdsSomething = !AtomicOutput.IsDevice(path) && File.Exists(path) && new FileInfo(path).Length > 0;
        long whole = resume && holdsSomething ? Faults.In(path, () => ReadEarlierLines(path)) : 0;
        if (holdsSomething && !resume)
        {
            // Forgetting --resume must not cost the hours that are already in the file.
            File.Copy(path, path + ".bak", overwrite: true);
            terminal.Say($"The earlier {path} is kept as {path}.bak.");
        }

        file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.Read, bufferSize: 0);
        if (!holdsSomething)
            return;
        file.SetLength(whole);
        file.Position = whole;
    }

    private static ReadOnlySpan<byte> LineStart => "{\"problem\":"u8;

    public string? StatusOf(string problem) => statuses.GetValueOrDefault(ProblemSearch.Identity(problem));

    public void Append(BatchItem<string> item)
    {
        string line = JsonText.Object(indented: false, writer =>
        {
            writer.WriteString("problem", item.Input);
            if (item.Result is { } result)
            {
                JsonResultWriter.WriteMembers(result, writer);
                return;
            }

            writer.WriteString("status", "error");
            writer.WriteString("message", App.Describe(item.Error!) ?? item.Error!.Message);
        });
        file.Write(Encoding.UTF8.GetBytes(line + "\n"));
        statuses[ProblemSearch.Identity(item.Input)] = item.Result is null ? "error" : JsonText.Name(item.Result.Status);
    }

    public void Dispose() => file.Dispose();

    // Returns the length of the whole lines. What follows them was torn by the interruption.
    private long ReadEarlierLines(string path)
    {
        using FileStream stream = File.OpenRead(path);
        var line = new MemoryStream();
        (long whole, int number) = (0, 1);
        for (int next; (next = stream.ReadByte()) >= 0;)
        {
            if (next != '\n')
            {
                line.WriteByte((byte)next);
                continue;
            }

            Remember(line.GetBuffer().AsMemory(0, (int)line.Length), number++);
            whole = stream.Position;
            line.SetLength(0);
        }

        // A crash of the machine can leave zeros where the last bytes should be.
        ReadOnlySpan<byte> torn = line.GetBuffer().AsSpan(0, (int)line.Length).TrimEnd((byte)0);
        return torn.StartsWith(LineStart) || LineStart.StartsWith(torn) ? whole : throw NotOurs(number);
    }

    private void Remember(ReadOnlyMemory<byte> line, int number)
    {
        if (line.Span.Trim(" \t\r"u8).IsEmpty)
            return;
        try
        {
            using var document = JsonDocument.Parse(line);
            statuses[ProblemSearch.Identity(document.RootElement.GetProperty("problem").GetString()!)] = document.RootElement.GetProperty("status").GetString() ?? throw NotOurs(number);
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException or ArgumentException)
        {
            throw NotOurs(number);
        }
    }

    private static InvalidDataException NotOurs(int line) => new($"line {line} was not written by a batch, so the run cannot be resumed.");
}

using MinimaxQP.Kernels.Managed;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>Copies of scattered rows, queued so that the threads can share them. No target may overlap another copy.</summary>
internal sealed class RowCopies(Dense dense, Arena arena, int capacity)
{
    private readonly Slice<Entry> entries = arena.Take<Entry>(capacity);
    private int count;
    private long size;

    /// <summary>Queues target = sign·source; an empty source clears the target.</summary>
    public void Add(double sign, Vec source, Vec target)
    {
        entries[count++] = new(sign, source, target);
        size += target.Length;
    }

    /// <summary>Forgets any copies that an interrupted solve left queued.</summary>
    public void Clear() => (count, size) = (0, 0);

    public void Run()
    {
        var parts = new Cut(count, dense.PassSharers(size), 1);
        Clear();
        dense.Run(new Job(entries, parts), parts.Count);
    }

    private readonly record struct Entry(double Sign, Vec Source, Vec Target);

    private readonly struct Job(Slice<Entry> entries, Cut parts) : IJob
    {
        public void Run(SerialKernels kernels, int part)
        {
            foreach ((double sign, Vec source, Vec target) in entries.Part(parts[part].Start, parts[part].Length).Span)
            {
                if (source.Length == 0)
                    target.Clear();
                else
                    VectorKernels.Widest.Scale(sign, source, target);
            }
        }
    }
}

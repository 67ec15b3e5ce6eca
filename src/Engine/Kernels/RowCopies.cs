using System.Numerics;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>
/// Copies of scattered rows, queued so that the threads can share them. No target may overlap another copy.
/// </summary>
internal sealed class RowCopies<T>(Dense dense, Arena arena, int capacity)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Slice<Entry> entries = arena.Take<Entry>(capacity);
    private int count;
    private long size;

    public void Add(Slice<T> source, Slice<T> target) => Add(new(source, default, default, target));

    /// <summary>Queues target = source·scales, from the caller's precision. An empty source clears the target.</summary>
    public void AddScaled(Vec source, Vec scales, Slice<T> target) => Add(new(default, source, scales, target));

    /// <summary>Forgets any copies that an interrupted solve left queued.</summary>
    public void Clear() => (count, size) = (0, 0);

    public void Run()
    {
        var parts = new Cut(count, dense.PassSharers(size), 1);
        Clear();
        dense.Run(new Job(entries, parts), parts.Count);
    }

    private void Add(Entry entry)
    {
        entries[count++] = entry;
        size += entry.Target.Length;
    }

    private readonly record struct Entry(Slice<T> Own, Vec Wide, Vec Scales, Slice<T> Target);

    private readonly struct Job(Slice<Entry> entries, Cut parts) : IJob
    {
        public void Run(SerialKernels kernels, int part)
        {
            foreach (Entry entry in entries.Part(parts[part].Start, parts[part].Length).Span)
            {
                if (entry.Own.Length > 0)
                    entry.Own.CopyTo(entry.Target);
                else if (entry.Wide.Length > 0)
                    Elements.Narrow(1, entry.Wide, entry.Scales, entry.Target);
                else
                    entry.Target.Clear();
            }
        }
    }
}

using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace MinimaxQP.Memory;

/// <summary>A run of pinned elements. Unlike a span, it can be kept in a field and handed to another thread.</summary>
internal readonly unsafe struct Slice<T>(T* data, int length)
    where T : unmanaged
{
    public readonly T* Data = data;
    public readonly int Length = length;

    public Span<T> Span => new(Data, Length);

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if ((uint)index >= (uint)Length)
                Bounds.Fail();
            return ref Data[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slice<T> Part(int start, int count)
    {
        Bounds.Check(start, count, Length);
        return new(Data + start, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slice<T> First(int count) => Part(0, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slice<T> From(int start) => Part(start, Length - start);

    public void Clear() => Span.Clear();

    public void CopyTo(Slice<T> target) => Span.CopyTo(target.Span);

    /// <summary>Closes the gap left by one of the first <paramref name="count"/> elements.</summary>
    public void RemoveAt(int index, int count) => Part(index + 1, count - index - 1).CopyTo(From(index));
}

internal static class Bounds
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Check(int start, int count, int length)
    {
        if ((ulong)(uint)start + (uint)count > (uint)length)
            Fail();
    }

    [DoesNotReturn]
    public static void Fail() => throw new InvalidOperationException("An index lies outside its buffer.");
}

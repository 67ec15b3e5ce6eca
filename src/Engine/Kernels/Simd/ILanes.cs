namespace MinimaxQP.Kernels.Simd;

/// <summary>
/// One element type at one SIMD width. Kernels are written once against it, and the JIT compiles a copy for each.
/// </summary>
internal unsafe interface ILanes<T, TVector>
    where T : unmanaged
    where TVector : unmanaged
{
    static abstract int Count { get; }

    /// <summary>Rows of the product's register tile, which is three vectors wide: 8 given 32 registers, else 4.</summary>
    static abstract int TileRows { get; }

    static abstract TVector Broadcast(T value);

    static abstract TVector Load(T* source);

    /// <summary>Loads up to <see cref="Count"/> elements, touching no memory beyond them; the other lanes are 0.</summary>
    static abstract TVector LoadFirst(T* source, int count);

    static abstract void Store(TVector value, T* target);

    static abstract void StoreFirst(TVector value, T* target, int count);

    static abstract TVector Add(TVector a, TVector b);

    static abstract TVector Subtract(TVector a, TVector b);

    static abstract TVector Multiply(TVector a, TVector b);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector c);

    static abstract TVector Abs(TVector value);

    /// <summary>The larger of each pair; unspecified for NaN.</summary>
    static abstract TVector Max(TVector a, TVector b);

    static abstract T Sum(TVector value);

    /// <summary>Adds the sum of each vector's lanes to one of four numbers, sharing the shuffles.</summary>
    static abstract void AddSums(TVector a, TVector b, TVector c, TVector d, T* target);

    static abstract T Largest(TVector value);

    /// <summary>Transposes a square tile of side <see cref="Count"/>.</summary>
    static abstract void Transpose(T* source, long sourceStride, T* target, long targetStride);
}

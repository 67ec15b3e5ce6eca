namespace MinimaxQP.Interop;

/// <summary>The Fortran entry points for one element type; a routine that the library lacks is null.</summary>
/// <remarks>
/// Integers go by pointer to a non-negative 64-bit value. On a little-endian machine a 32-bit reader sees the same
/// number, so LP64 and ILP64 builds both work. The trailing values are Fortran's hidden string lengths.
/// </remarks>
internal sealed unsafe class BlasRoutines(Func<string, nint> find)
{
    public readonly delegate* unmanaged<byte*, byte*, long*, long*, long*, void*, void*, long*, void*, long*, void*, void*, long*, nint, nint, void> Gemm =
        (delegate* unmanaged<byte*, byte*, long*, long*, long*, void*, void*, long*, void*, long*, void*, void*, long*, nint, nint, void>)find("gemm");

    public readonly delegate* unmanaged<byte*, byte*, long*, long*, void*, void*, long*, void*, void*, long*, nint, nint, void> Syrk =
        (delegate* unmanaged<byte*, byte*, long*, long*, void*, void*, long*, void*, void*, long*, nint, nint, void>)find("syrk");

    public readonly delegate* unmanaged<byte*, byte*, byte*, byte*, long*, long*, void*, void*, long*, void*, long*, nint, nint, nint, nint, void> Trsm =
        (delegate* unmanaged<byte*, byte*, byte*, byte*, long*, long*, void*, void*, long*, void*, long*, nint, nint, nint, nint, void>)find("trsm");

    public readonly delegate* unmanaged<byte*, long*, void*, long*, long*, nint, void> Potrf =
        (delegate* unmanaged<byte*, long*, void*, long*, long*, nint, void>)find("potrf");

    public readonly delegate* unmanaged<byte*, long*, long*, void*, void*, long*, void*, long*, void*, void*, long*, nint, void> Gemv =
        (delegate* unmanaged<byte*, long*, long*, void*, void*, long*, void*, long*, void*, void*, long*, nint, void>)find("gemv");

    public readonly delegate* unmanaged<byte*, byte*, byte*, long*, void*, long*, void*, long*, nint, nint, nint, void> Trsv =
        (delegate* unmanaged<byte*, byte*, byte*, long*, void*, long*, void*, long*, nint, nint, nint, void>)find("trsv");

    public readonly delegate* unmanaged<long*, void*, long*, void*, long*, void*, void*, void> Rot =
        (delegate* unmanaged<long*, void*, long*, void*, long*, void*, void*, void>)find("rot");
}

using unsafe GemmEntry = delegate* unmanaged<
    byte*, byte*, long*, long*, long*, void*, void*, long*, void*, long*, void*, void*, long*, nint, nint, void>;
using unsafe GemvEntry = delegate* unmanaged<
    byte*, long*, long*, void*, void*, long*, void*, long*, void*, void*, long*, nint, void>;
using unsafe PotrfEntry = delegate* unmanaged<byte*, long*, void*, long*, long*, nint, void>;
using unsafe RotEntry = delegate* unmanaged<long*, void*, long*, void*, long*, void*, void*, void>;
using unsafe SyrkEntry = delegate* unmanaged<
    byte*, byte*, long*, long*, void*, void*, long*, void*, void*, long*, nint, nint, void>;
using unsafe TrsmEntry = delegate* unmanaged<
    byte*, byte*, byte*, byte*, long*, long*, void*, void*, long*, void*, long*, nint, nint, nint, nint, void>;
using unsafe TrsvEntry = delegate* unmanaged<
    byte*, byte*, byte*, long*, void*, long*, void*, long*, nint, nint, nint, void>;

namespace MinimaxQP.Interop;

/// <summary>The Fortran entry points for one element type; a routine that the library lacks is null.</summary>
/// <remarks>
/// Integers go by pointer to a non-negative 64-bit value. On a little-endian machine a 32-bit reader sees the same
/// number, so LP64 and ILP64 builds both work. The trailing values are Fortran's hidden string lengths.
/// </remarks>
internal sealed unsafe class BlasRoutines(Func<string, nint> find)
{
    public readonly GemmEntry Gemm = (GemmEntry)find("gemm");
    public readonly SyrkEntry Syrk = (SyrkEntry)find("syrk");
    public readonly TrsmEntry Trsm = (TrsmEntry)find("trsm");
    public readonly PotrfEntry Potrf = (PotrfEntry)find("potrf");
    public readonly GemvEntry Gemv = (GemvEntry)find("gemv");
    public readonly TrsvEntry Trsv = (TrsvEntry)find("trsv");
    public readonly RotEntry Rot = (RotEntry)find("rot");
}

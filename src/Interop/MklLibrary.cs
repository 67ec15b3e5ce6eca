using System.Runtime.InteropServices;

namespace MinimaxQP.Interop;

/// <summary>Intel MKL. Only the mixed-case service functions are bound: the lower-case ones take pointers.</summary>
internal sealed unsafe class MklLibrary(nint handle, string path) : BlasLibrary(handle, path)
{
    private readonly delegate* unmanaged<int, int> setLocalThreads =
        (delegate* unmanaged<int, int>)Export(handle, "MKL_Set_Num_Threads_Local");
    private readonly delegate* unmanaged<byte*, int, void> getVersion =
        (delegate* unmanaged<byte*, int, void>)Export(handle, "MKL_Get_Version_String");

    public override string Version
    {
        get
        {
            Span<byte> text = stackalloc byte[256];
            text.Clear();
            fixed (byte* start = text)
            {
                getVersion(start, text.Length - 1);
                return Marshal.PtrToStringUTF8((nint)start)!.Trim();
            }
        }
    }

    public static bool Recognises(nint library) =>
        Export(library, "MKL_Get_Version_String") != 0 && Export(library, "MKL_Set_Num_Threads_Local") != 0;

    protected override int EnterSerial() => setLocalThreads(1);

    protected override void ExitSerial(int saved) => setLocalThreads(saved);
}

using System.Runtime.InteropServices;

namespace MinimaxQP.Kernels;

/// <summary>Shares managed work between the threads of a solve.</summary>
internal readonly struct SharedLoop(GCHandle body) : IJob
{
    public static void Run(Dense dense, int count, Action<int> body)
    {
        GCHandle handle = GCHandle.Alloc(body);
        try
        {
            dense.Run(new SharedLoop(handle), count);
        }
        finally
        {
            handle.Free();
        }
    }

    public void Run(SerialKernels kernels, int part) => ((Action<int>)body.Target!)(part);
}

using System.Buffers;
using System.IO.Pipelines;
using System.Threading.RateLimiting;

namespace MinimaxQP.SampleService;

/// <summary>Reads whole request bodies, within one budget of memory for all of them.</summary>
internal sealed class BodyReader(ServiceLimits limits) : IDisposable
{
    // A permit is a byte. Nobody waits for one: half-read bodies would wait for each other.
    private readonly ConcurrencyLimiter budget = new(new() { PermitLimit = limits.AllBodiesBytes });

    public long BytesInFlight => limits.AllBodiesBytes - budget.GetStatistics()!.CurrentAvailablePermits;

    /// <summary>The body counts against the budget until its request ends.</summary>
    public async Task<ReadOnlyMemory<byte>> ReadAsync(HttpContext context)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        deadline.CancelAfter(limits.UploadTime);
        try
        {
            return await ReadToEndAsync(context, deadline.Token);
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            throw new BadHttpRequestException("The upload took too long.", StatusCodes.Status408RequestTimeout);
        }
    }

    public void Dispose() => budget.Dispose();

    // The buffer grows with what has arrived, not with what was announced, so a stalled upload holds little.
    private async Task<ReadOnlyMemory<byte>> ReadToEndAsync(HttpContext context, CancellationToken token)
    {
        PipeReader pipe = context.Request.BodyReader;
        long longest = context.Request.ContentLength ?? limits.BodyBytes;
        byte[] body = [];
        int length = 0;
        while (true)
        {
            ReadResult read = await pipe.ReadAsync(token);
            try
            {
                int needed = length + (int)read.Buffer.Length;
                if (needed > body.Length)
                    Grow(ref body, (int)Math.Max(needed, Math.Min(2L * body.Length, longest)), context.Response);
                read.Buffer.CopyTo(body.AsSpan(length));
                length = needed;
            }
            finally
            {
                pipe.AdvanceTo(read.Buffer.End);
            }

            if (read.IsCompleted)
                return body.AsMemory(0, length);
        }
    }

    private void Grow(ref byte[] body, int size, HttpResponse response)
    {
        if (size > limits.AllBodiesBytes || budget.AttemptAcquire(size - body.Length) is not { IsAcquired: true } lease)
            throw new ServiceBusyException("Too many uploads are in flight.");
        response.RegisterForDispose(lease);
        Array.Resize(ref body, size);
    }
}

using System.Runtime.CompilerServices;

namespace MinimaxQP.Formats.Matlab;

/// <summary>
/// The file as PureHDF sees it. PureHDF trusts a file's addresses, so a circle of them would hang it or overflow the
/// stack. Any such circle reads from here, where it is stopped.
/// </summary>
internal sealed class Hdf5Guard(Stream file) : Stream
{
    private readonly long length = file.Length;
    private long readSinceRenewal;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get => file.Position; set => file.Position = value; }

    /// <summary>Marks progress. No honest step between two marks reads the file many times over.</summary>
    public void Renew() => readSinceRenewal = 0;

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        readSinceRenewal += buffer.Length;
        if (readSinceRenewal > 4 * length + (1 << 20) || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw Level5Elements.Damaged("its addresses or sizes lead nowhere");
        file.ReadExactly(buffer);
        return buffer.Length;
    }

    // The default would move the reading to another thread, away from its memory budget.
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override void Flush() => file.Flush();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}

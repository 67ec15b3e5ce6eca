using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cli.Clustering;

/// <summary>
/// Orleans' sockets read 4 KiB at a time, which costs a large problem more than its solve. These read and write in large
/// pieces. The bytes are the same, so either end may use either kind.
/// </summary>
internal sealed class BulkSockets(Contacts? contacts) : IConnectionFactory, IConnectionListenerFactory
{
    /// <summary>Takes the place of the transports that Orleans has registered, under whatever keys it used.</summary>
    public static void Install(IServiceCollection services, Contacts? contacts)
    {
        for (int i = 0; i < services.Count; i++)
        {
            (ServiceDescriptor old, Type type) = (services[i], services[i].ServiceType);
            if (old.IsKeyedService && (type == typeof(IConnectionFactory) || type == typeof(IConnectionListenerFactory)))
                services[i] = ServiceDescriptor.KeyedSingleton(type, old.ServiceKey, new BulkSockets(contacts));
        }
    }

    public async ValueTask<ConnectionContext> ConnectAsync(
        EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        var socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(endpoint, cancellationToken);
            var connection = new Connection(socket);
            contacts?.Opened(endpoint, connection.ConnectionClosed);
            return connection;
        }
        catch (Exception fault)
        {
            if (fault is SocketException)
                contacts?.Failed(endpoint);
            socket.Dispose();
            throw;
        }
    }

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        var listener = new TcpListener((IPEndPoint)endpoint);
        listener.Start();
        return new(new Listener(listener));
    }

    private sealed class Listener(TcpListener listener) : IConnectionListener
    {
        private volatile bool unbound;

        public EndPoint EndPoint => listener.LocalEndpoint;

        public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default)
        {
            while (!unbound)
            {
                try
                {
                    return new Connection(await listener.AcceptSocketAsync(cancellationToken));
                }
                catch (Exception fault) when (fault is SocketException or IOException or InvalidOperationException)
                {
                    // The peer has already gone, or the listener has been stopped.
                    await Task.Delay(10, cancellationToken);
                }
            }

            return null;
        }

        public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            unbound = true;
            listener.Dispose();
            return default;
        }
    }

    private sealed class Connection : ConnectionContext
    {
        private readonly CancellationTokenSource closed = new();
        private readonly NetworkStream stream;
        private readonly Task pumping;

        public Connection(Socket socket)
        {
            socket.NoDelay = true;
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            (LocalEndPoint, RemoteEndPoint) = (socket.LocalEndPoint, socket.RemoteEndPoint);
            stream = new(socket, ownsSocket: true);
            ConnectionClosed = closed.Token;
            Pipe incoming = NewPipe(Chunk.MessageBytes / 2), outgoing = NewPipe(2 * Chunk.MessageBytes);
            Transport = new Duplex(incoming.Reader, new RoomyWriter(outgoing.Writer));
            pumping = Task.WhenAll(
                PumpAsync(() => stream.CopyToAsync(incoming.Writer), incoming.Writer.Complete),
                PumpAsync(() => outgoing.Reader.CopyToAsync(stream), outgoing.Reader.Complete));
        }

        public override string ConnectionId { get; set; } = $"{Guid.NewGuid()}";

        public override IFeatureCollection Features { get; } = new FeatureCollection();

        public override IDictionary<object, object?> Items { get; set; } = new Dictionary<object, object?>();

        public override IDuplexPipe Transport { get; set; }

        public override void Abort(ConnectionAbortedException abortReason)
        {
            stream.Dispose();
            _ = closed.CancelAsync();
        }

        public override async ValueTask DisposeAsync()
        {
            Transport.Input.Complete();
            Transport.Output.Complete();
            await stream.DisposeAsync();
            await pumping;
            await base.DisposeAsync();
        }

        // Orleans takes only whole messages from a pipe, so one that paused its writer could wait for ever.
        // Neither reader blocks, so each runs on its writer's thread, whose cache has the bytes.
        private static Pipe NewPipe(int segment) => new(new(
            readerScheduler: PipeScheduler.Inline,
            pauseWriterThreshold: 0,
            resumeWriterThreshold: 0,
            minimumSegmentSize: segment,
            useSynchronizationContext: false));

        // A failure in either direction shows to Orleans as the end of the connection.
        private async Task PumpAsync(Func<Task> copy, Action<Exception?> complete)
        {
            await Task.Run(copy).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            complete(null);
            Abort();
        }
    }

    /// <summary>Orleans copies twice whatever part of a message does not fit the first buffer that it is given.</summary>
    private sealed class RoomyWriter(PipeWriter pipe) : PipeWriter
    {
        public override Memory<byte> GetMemory(int sizeHint = 0) =>
            pipe.GetMemory(Math.Max(sizeHint, Chunk.MessageBytes));

        public override Span<byte> GetSpan(int sizeHint = 0) => pipe.GetSpan(sizeHint);

        public override void Advance(int bytes) => pipe.Advance(bytes);

        public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) =>
            pipe.FlushAsync(cancellationToken);

        public override void CancelPendingFlush() => pipe.CancelPendingFlush();

        public override void Complete(Exception? exception = null) => pipe.Complete(exception);
    }

    private sealed record Duplex(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}

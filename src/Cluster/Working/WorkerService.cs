using Microsoft.Extensions.Logging;
using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster.Working;

/// <summary>
/// Puts a worker on its silo as a grain service. Unlike a grain, that is addressed by its silo, so a problem goes
/// straight to the machine that solves it, and the loss of another silo never stalls the call.
/// </summary>
internal sealed class WorkerService(Worker worker, Silo silo, ILoggerFactory loggers)
    : GrainService(WorkerAddress.On(silo.SiloAddress), silo, loggers), IWorker
{
    public Task<WorkerInfo> Describe() => worker.Describe();

    public Task<bool> Admit(Guid job, Layout layout, Settings settings) => worker.Admit(job, layout, settings);

    public Task<bool[]?> Offer(Guid job, Layout layout, Settings settings, Manifest manifest) =>
        worker.Offer(job, layout, settings, manifest);

    public Task Upload(Guid job, int offset, Chunk numbers) => worker.Upload(job, offset, numbers);

    public Task<Reply?> Collect(Guid job) => worker.Collect(job);

    public Task Cancel(Guid job) => worker.Cancel(job);

    public override Task Stop()
    {
        worker.Dispose();
        return base.Stop();
    }
}

namespace MinimaxQP.SampleService;

/// <summary>The service has no room for this request now; the same request may succeed later.</summary>
internal sealed class ServiceBusyException(string message) : Exception(message);

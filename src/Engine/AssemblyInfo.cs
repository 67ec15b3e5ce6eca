// Kernels fill their stack buffers before reading them; zeroing would cost more than a small factorisation.
[module: System.Runtime.CompilerServices.SkipLocalsInit]

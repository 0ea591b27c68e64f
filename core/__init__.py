"""What every layer shares: errors, settings, progress, threads, compiled kernels and the plain data types."""

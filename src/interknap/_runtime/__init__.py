"""The machine: compiling and caching kernels, threads and memory."""

"""The rules of the warehouse, compiled. Kernels trust their input: callers validate it."""

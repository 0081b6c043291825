"""The kernels for single sourcing."""

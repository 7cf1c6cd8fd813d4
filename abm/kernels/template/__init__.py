"""Kernel source. It runs only from a copy beside a generated `structure` module; see `abm.kernels.cache`."""

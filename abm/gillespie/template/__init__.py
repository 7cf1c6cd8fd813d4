"""Gillespie's kernel source, with a file for each way of travelling. `abm.kernels.template` explains the names."""

"""Tau-leaping's kernel source. `abm.kernels.template` explains the names, but here `x` is the flat row of cells."""

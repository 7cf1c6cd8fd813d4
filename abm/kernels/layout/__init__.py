"""The arrays that kernels read and write, and how they are built from a `System`.

They are grouped in named tuples, since Numba takes those as arguments and not dataclasses. Indices that kernels read
from arrays are mostly unsigned, which spares the check for a negative index at each use.
"""

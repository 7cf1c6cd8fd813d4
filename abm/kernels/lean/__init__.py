"""Makes Numba compile a kernel in a fraction of its usual time. Nothing here knows of epidemics.

The wait follows the amount of code that Numba writes for LLVM, and how often LLVM goes over it. So in a kernel:

- an array is a plain pointer with a shape (`views`), and a named tuple is one pointer (`bundles`);
- `min`, `max` and `int` are single instructions (`scalars`);
- LLVM optimises once, when all functions are together (`pipeline`).

A kernel is still Python that would run on NumPy arrays, but for this: **an index is never negative**, and is not
checked unless NUMBA_BOUNDSCHECK is 1.

Numba does not promise to keep all that is used here, so pyproject.toml bounds its version.
"""

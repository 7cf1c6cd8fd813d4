"""The `tau` engine: many events at once, in leaps over which the rates hardly change. It is approximate.

`abm.kernels` says how it is compiled.
"""

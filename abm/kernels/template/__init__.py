"""Kernel source that both engines use. It runs only from a copy beside a generated `structure`; see `abm.kernels`.

Names that recur in all templates, as they do in the generated rates:

x       the counts of those present in one zone, by compartment
own     the counts that make up N there
p       the zone's parameters
t, end  the day, and the end of the segment

An `if` on a constant of `structure` is removed before compiling, so its other branch costs nothing and need not even
fit the types. Loops up to such a constant are unrolled.
"""

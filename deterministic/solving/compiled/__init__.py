"""The ODE of commuting on a large graph, in compiled code. Importing `choosing` does not load Numba.

It follows the cohorts of `deterministic.solving.cohorts` from one journey to the next, and only then visits the rows.
A model reaches the kernels as data, so they are compiled once for all models.

choosing      whether this path is taken
trajectory    the run, and the way back to the general solver
cohorts       the arrays of a run, and the calls of the kernels
layout        which outcomes a cohort can have
program       the rates as instructions
method        the Runge-Kutta tableau and the tolerances
integrating   the kernel that takes the cohorts through a segment
interpreting  how it runs the instructions
regrouping    the kernel that shares the cohorts' outcomes among the rows, and forms the next cohorts
loops         small loops over arrays, for both kernels
jit           how the kernels are compiled
keeping       where they are kept
"""

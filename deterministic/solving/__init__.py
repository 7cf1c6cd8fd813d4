"""The mean field and its solution over time.

Each module builds on those before it:

- `rates`: the rate of each transition in one place, and its derivatives (by way of `quotients` or `symbolic`).
- `field`: the right-hand side of the ODE while nobody commutes. `linearisation` and `gradient` differentiate it.
- `meanfield`: a scenario's rows, its journeys, and the field of each epoch and phase of the day.
- `integrator`, `cohorts` and `stepper`: from one time to the next.
- `ode`: the engine. For searches, `striding` is a quicker one, and `side_by_side` solves many copies of a scenario.

`aggregated` is a reduced ODE for a whole territory, `fitting` fits any curve to data, and `refitting` to many sets of
data at once. These stand alone.
"""

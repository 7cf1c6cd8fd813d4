"""What the mean field says without being run: equilibria, R0, branching, noise and sensitivities.

`analyze` has the public `Analysis`, which asks the other modules and remembers their answers. For the mathematics,
read in this order:

- `collocation` and `cycle`: a day of commuting as algebra, so that a daily cycle is treated like an equilibrium.
- `equilibria` and `stability`: the disease-free and endemic states.
- `invasion`: the next-generation operator, R0 and the growth rate.
- `branching`: the backward equation, and the chance of an outbreak.
- `outbreak`: that chance as rates vary in time. It rests on `stretches`, `few_cases` and `waves`.
- `sensitivity` and `adjoint`: the derivatives of R0 and of the growth rate.
- `noise`: the linear noise approximation. `master` has the exact answer for one small case.

`linear_algebra`, `implicit` and `day_solver` solve the linear problems that these pose.
"""

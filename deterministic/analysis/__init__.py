"""What the mean field says without being run: equilibria, R0, branching, noise and sensitivities.

`analyze` has the public `Analysis`, which asks the other modules and remembers their answers. For the mathematics,
read in this order:

- `collocation` and `cycle`: a day of commuting as algebra, so that a daily cycle is treated like an equilibrium.
- `structure`: what the form of the rates says of imports, sinks and `carriers`.
- `settling`, `equilibria` and `stability`: the disease-free and endemic states. `persistence` says why there is none.
- `invasion`: the next-generation operator, R0 and the growth rate. `type_numbers` has R0 of people, and of `strains`.
  `pooled` has them for very many commuters.
- `branching`: the backward equation, and the chance of an outbreak.
- `outbreak`: that chance as rates vary in time. It rests on `stretches`, `uninfected`, `few_cases` and `waves`.
- `periodic`: R0 over a period, along an `orbit`. `periods` finds and tests the period, and `seasons` joins the two.
- `final_size`: the ODE followed to its end, for commuters in `short_steps`.
- `sensitivity` and `adjoint`: the derivatives of R0 and of the growth rate.
- `noise`, a package: the linear noise approximation. `master` has the exact answer for one small case.

`linear_algebra`, `implicit`, `day_solver` and `stratum_solver` solve the linear problems that these pose.
"""

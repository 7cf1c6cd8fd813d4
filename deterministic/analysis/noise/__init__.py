"""The linear noise approximation: the covariance of a large, finite population about the ODE.

To leading order in the population, a run differs from the ODE by a Gaussian whose covariance C obeys

    dC/dt = J C + C J' + Q.

J is the ODE's Jacobian. Q is the noise of the events: the sum, over transitions and moves, of the rate of each times
the outer product of the change that it makes. Both are taken along the ODE's solution.

Over a stretch of length h in which J and Q are held fixed, C becomes A C A' + B, with

    A = exp(J h),        B = the integral from 0 to h of exp(J s) Q exp(J s)' ds.

A journey has the same form, and so have a pulse and the start. So a day, or a whole run, is a chain of such links.

- `links` has each kind of link, and `chain` those of a run.
- `covariance` follows C itself, as a dense matrix. That gives everything, for a small scenario.
- `backward` follows a few sums back through the chain, and needs no C. `columns` keeps them few.
- `variances` chooses between the two.
"""

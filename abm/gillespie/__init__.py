"""The `gillespie` engine: every event happens singly, at its exact time. `abm.kernels` says how it is compiled.

Much of its speed comes from thinning. Candidates for an event come at a rate that is known to be too high, and each is
accepted with the chance true rate / that rate. Those accepted come at exactly the true rate, whatever the ceiling.
"""

"""The `mesa` engine: every person is an agent with an exposure threshold of their own (Sellke's construction).

A person's exposure grows at the hazard that they feel, and they leave their compartment when it reaches their
threshold. This is exact in continuous time, and shares no sampling code with the Gillespie kernels.
"""

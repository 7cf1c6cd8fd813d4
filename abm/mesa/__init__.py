"""The `mesa` engine: every person is an agent with an exposure threshold of their own (Sellke's construction).

A person's exposure grows at the hazard that they feel, and they leave their compartment when it reaches their
threshold. This is exact in continuous time, and shares no sampling code with the Gillespie kernels.

Each module imports only those above it here:

clocks, zones   everyone's exposure, and the zones and cohorts that hold it
person          the agent, and what it needs of its model
hazards, plan   what all runs of a scenario share
stays           the thresholds
travel          how people move, and the hazards that follow from where they are
census          who is in which compartment and zone
agenda          which event comes next
model           one run, step by step
simulator       many runs
"""

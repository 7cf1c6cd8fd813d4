"""`fit`: a scenario's parameters, or the aggregated SIR's, from a curve."""

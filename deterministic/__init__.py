"""The mean field: ODE, equilibria, thresholds, sensitivity, noise theory and fitting."""

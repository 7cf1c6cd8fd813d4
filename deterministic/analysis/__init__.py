"""What the mean field says without being run: equilibria, R0, branching, noise and sensitivities."""

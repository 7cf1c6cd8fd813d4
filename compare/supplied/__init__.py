"""Work done elsewhere: a curve or runs in a table, or an ODE's right-hand side as a function."""

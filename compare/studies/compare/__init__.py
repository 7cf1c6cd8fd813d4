"""`compare`: every engine against the ODE, and the exact engines against each other."""

"""`threshold`: whether runs switch from dying out to taking off where the ODE says, at R0 = 1."""

"""`converge`: how the distance of single runs from the ODE shrinks as the population grows."""

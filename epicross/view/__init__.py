"""`epicross view`: the agents live, in Mesa's SolaraViz."""

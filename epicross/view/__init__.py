"""`epicross view`: the agents live, in Mesa's SolaraViz.

`server` starts Solara in a process of its own, which runs `app`. The scenario reaches it through `handover`.
"""

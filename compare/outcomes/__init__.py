"""What is measured in a run.

The ODE's own epidemic sets the questions: `shape.py` finds its curves, waves and strains, and the table in `usual.py`
turns those into outcomes. Each is then measured in the same way in the ODE and in every run.
"""

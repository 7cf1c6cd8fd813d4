"""What is measured in a run. `usual.py` has the table of outcomes."""

"""The mean field and its solution over time."""

"""Intervals and tests. Numbers go in and numbers come out: nothing here knows of epidemics."""

"""Whole people: Mesa agents, Gillespie and tau-leaping, and running ensembles."""

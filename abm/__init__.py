"""Whole people: the stochastic engines, and running ensembles of them.

engines     the table of what each engine can do and costs
mesa        an agent for each person
gillespie   exact and compiled
tau         approximate and compiled; it falls back on Gillespie where counts are small
kernels     what the compiled engines share
running     jobs, workers and the journal
"""

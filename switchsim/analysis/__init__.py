"""Equilibria, branches, bifurcations, cycles and trajectories. Nothing here prints or reads a file."""

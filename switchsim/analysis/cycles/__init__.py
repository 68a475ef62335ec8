"""Periodic orbits, their families and their bifurcations."""

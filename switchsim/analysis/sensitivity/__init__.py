"""Derivatives of R0, of equilibria and of bifurcation values, by every parameter."""

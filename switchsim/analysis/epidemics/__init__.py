"""The basic reproduction number, and the bifurcation at which it passes 1."""

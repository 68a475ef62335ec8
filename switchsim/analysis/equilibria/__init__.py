"""Every equilibrium at given parameters, and its stability."""

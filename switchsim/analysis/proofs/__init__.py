"""Proofs in interval arithmetic. Each is sound or silent: what is not proved is said to be unproved."""

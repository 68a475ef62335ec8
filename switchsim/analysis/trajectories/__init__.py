"""Trajectories, and what they settle to."""

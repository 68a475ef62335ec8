"""Curves of bifurcations in a plane of two parameters."""

"""Pseudo-arclength continuation of many curves at once, and the zeros of test functions along them."""

"""Equation text to expressions, derivatives and compiled kernels over batches."""

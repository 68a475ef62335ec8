"""What thousands of runs settle to. They are stepped in SIMD batches, and judged together in NumPy."""

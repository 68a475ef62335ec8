"""A paper's formulas and theorems, tested at many parameter sets, and repaired where they fail."""

"""What the form of the equations implies before any solving: conserved sums, angles and invariant faces."""

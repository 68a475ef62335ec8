"""The likely misprint behind a table that does not reproduce."""

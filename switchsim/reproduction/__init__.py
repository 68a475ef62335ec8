"""The report that `reproduce` writes."""

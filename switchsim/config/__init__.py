"""Bytes to YAML to typed cases, with errors that name the file, the line and the remedy."""

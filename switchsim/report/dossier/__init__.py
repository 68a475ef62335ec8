"""The reproduction report: a folder that a referee could attach to a review."""

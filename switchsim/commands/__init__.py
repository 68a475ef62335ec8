"""One entry for each command, which joins its analyses to its tables, data and figure."""

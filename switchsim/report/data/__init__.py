"""Results as plain dicts and lists: the JSON and CSV contract. Fields may be added, but never renamed or removed."""

"""What each command shows a reader, apart from the format that it is shown in."""

"""The child process that reads all but plain text, under caps on memory and time."""

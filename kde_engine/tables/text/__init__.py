"""Plain text: from its bytes to its cells."""

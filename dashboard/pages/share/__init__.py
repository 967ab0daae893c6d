"""Taking results away: the link, and the export dialog."""

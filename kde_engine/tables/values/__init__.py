"""From cells to numbers, dates, durations and labels."""

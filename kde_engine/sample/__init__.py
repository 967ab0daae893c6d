"""`Sample`, and what it knows of its rows: their weights, ties, rounding and order."""

from kde_engine.sample.sample import GLANCE_SIZE, Sample, shortest_offsets

__all__ = ["GLANCE_SIZE", "Sample", "shortest_offsets"]

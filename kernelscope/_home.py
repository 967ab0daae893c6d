"""Where Kernelscope is installed. Searching there first keeps a user's dashboard.py out."""

from pathlib import Path

HOME = str(Path(__file__).resolve().parents[1])

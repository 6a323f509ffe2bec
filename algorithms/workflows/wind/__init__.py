"""The wind on a plume row."""

"""The 10 m wind at one moment, from a series."""

"""10 m wind at a place and time."""

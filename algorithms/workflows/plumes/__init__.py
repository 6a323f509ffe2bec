"""From an origin to a rate."""

"""Comparison with metered releases."""

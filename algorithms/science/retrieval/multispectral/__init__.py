"""Methane from a few broad bands."""

"""Simulated products, and detection trials."""

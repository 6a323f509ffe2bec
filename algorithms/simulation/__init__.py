"""Simulated plumes and noise."""

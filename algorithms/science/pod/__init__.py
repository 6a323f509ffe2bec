"""Probability of detection, and the emission distributions that follow from it."""

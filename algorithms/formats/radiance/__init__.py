"""Radiance and reflectance products."""

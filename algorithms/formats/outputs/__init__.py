"""Rasters and texts, which appear whole or not at all."""

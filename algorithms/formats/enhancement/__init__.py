"""Rasters of column enhancement."""

"""Plume masks, one published recipe a module."""

"""Emission rates, their errors and their quality flags."""

"""Methane enhancement from radiance or reflectance."""

"""Methane from radiance."""

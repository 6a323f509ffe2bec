"""Readers: the only code, with the writers, that touches files."""

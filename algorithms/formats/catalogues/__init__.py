"""Plume catalogues, ours and other people's."""

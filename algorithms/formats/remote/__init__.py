"""Scenes on servers: STAC catalogues, and windows of their products."""

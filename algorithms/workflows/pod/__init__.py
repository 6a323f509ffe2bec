"""PoD models applied to scenes and tables."""

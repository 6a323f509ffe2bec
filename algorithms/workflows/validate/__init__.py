"""Tables of releases, compared and calibrated."""

"""One thin module per Processing algorithm."""

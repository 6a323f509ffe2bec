"""What the dock does on the map."""

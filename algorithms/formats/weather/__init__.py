"""Weather models' files and services."""

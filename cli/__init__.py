"""The `plumeworks` command, which needs no QGIS."""

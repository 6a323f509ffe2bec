"""Installing the Python packages that QGIS lacks, when the user asks."""

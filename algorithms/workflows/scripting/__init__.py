"""The workflows as plain functions, for Python scripts and the command line."""

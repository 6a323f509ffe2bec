"""The record of a project's review, and where it is kept."""

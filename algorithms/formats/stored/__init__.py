"""What users keep between releases. Each format has a version."""

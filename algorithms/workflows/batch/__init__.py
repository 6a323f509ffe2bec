"""Many scenes in one resumable run."""

"""What a scene looks like without a plume."""

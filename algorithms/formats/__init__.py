"""Every file and service, by what it holds."""

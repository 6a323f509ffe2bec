"""One module a provider, each with a `PROVIDER`. Nothing else needs to list it."""

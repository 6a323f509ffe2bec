"""One module a sensor, each with a `READER`. Nothing else needs to list it."""

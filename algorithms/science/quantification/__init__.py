"""Mass, emission rate and their errors."""

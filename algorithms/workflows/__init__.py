"""Read, compute, record. The dock, Processing and batch runs all call these."""

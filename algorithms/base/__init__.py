"""What every layer shares: errors, options, units, and the things that pass between steps."""

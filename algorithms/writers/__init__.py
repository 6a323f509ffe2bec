"""Writers: every output appears whole or not at all."""

"""Find scenes in a catalogue, and fetch their windows."""

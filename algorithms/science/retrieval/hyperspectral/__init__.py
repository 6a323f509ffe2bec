"""Methane from an imaging spectrometer's spectra."""

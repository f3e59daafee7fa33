"""A record to its peaks and spectra."""

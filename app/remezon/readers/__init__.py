"""Files to domain values: a module per format, chosen by content."""

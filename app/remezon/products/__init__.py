"""Results to files: a module per product."""

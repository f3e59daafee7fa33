"""A shaking field to districts and facilities."""

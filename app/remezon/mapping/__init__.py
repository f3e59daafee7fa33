"""Peaks to a shaking field."""

"""The REST interface, and the operator's page."""

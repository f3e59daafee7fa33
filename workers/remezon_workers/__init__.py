"""The service's processes, which `remezon serve` starts. Nothing here is public."""

"""Synthetic earthquakes, for the demo and the benchmarks."""

"""The regions that ship with Remezón, and what builds their grids."""

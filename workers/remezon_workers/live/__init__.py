"""From SeedLink packets to the windows of earthquakes."""
